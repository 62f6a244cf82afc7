"""Flying a scenario into a log, and finishing a run that was stopped."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from simulator.errors import InputError
from simulator.interruption import is_ctrl_c
from simulator.log.api import Log
from simulator.log.claims import still_running
from simulator.log.database import WriteError, check_writable, open_for_writing
from simulator.log.reader import Reader, RunInfo
from simulator.log.records import Batch
from simulator.log.sweeps import runs_left
from simulator.log.writer import ReplayDiffers, RunWriter
from simulator.operations.cluster import ClusterLost, connected
from simulator.operations.custom import UserProcess, start_user_processes
from simulator.operations.fleet_parts import batches_on
from simulator.operations.world import World
from simulator.resources import DEFAULT_LOG
from simulator.scenario.loading import Given, load, reload
from simulator.scenario.model import Scenario, Source

_PROCESSES = "<Python processes>"

Progress = Callable[[float], None]


def run(
    scenario: Scenario | Given,
    db: str | PathLike[str] = DEFAULT_LOG,
    *,
    processes: Sequence[UserProcess] = (),
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Log:
    """Fly a scenario, or anything that `load` takes, and add the run to the log at `db`.

    The fleet is split over `workers` local processes, or over the Dask `cluster` at that address.
    `progress` is called with the share of the run that is in the log. Bad input raises InputError
    before the log is touched.
    """
    path = Path(db)
    check_writable(path)
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    with _flight(scenario, processes, workers, cluster) as batches, closing(open_for_writing(path)) as connection:
        writer = RunWriter.begin(connection, _noting(scenario, processes))
        write_batches(writer, batches, progress)
    return Log(path, writer.run_id)


def resume(
    db: str | PathLike[str] = DEFAULT_LOG,
    run: int | None = None,
    *,
    processes: Sequence[UserProcess] = (),
    workers: int | None = None,
    cluster: str | None = None,
    progress: Progress | None = None,
) -> Log:
    """Finish a stopped run; by default the latest one, with the rest of its sweep. A complete run is left alone.

    It is flown again from the log's copy of its scenario, and checked against what is logged. A run
    that had `processes` needs the same ones again. Raises InputError if it cannot be resumed.
    """
    path = Path(db)
    with Reader(path) as reader:
        info, of_sweep = what_to_resume(reader, run)
        if info is None:
            return Log(path, reader.run(run).id)
        for each in map(reader.run, of_sweep or [info.id]):
            if each.status == "running":
                raise still_running(path, each.id)
        source = reader.source(info.id)
    _check_processes(f"{path}: run {info.id}", source, processes)
    if of_sweep:
        from simulator.operations.sweeping import finish

        finish(path, of_sweep, workers, cluster, progress)
        return Log(path, of_sweep[0])
    with _flight(reload(source), processes, workers, cluster) as batches, closing(open_for_writing(path)) as connection:
        write_batches(RunWriter.reopen(connection, info.id), batches, progress)
    return Log(path, info.id)


def what_to_resume(reader: Reader, run: int | None) -> tuple[RunInfo | None, list[int]]:
    """The run that `resume` takes up, if any; and all that its sweep has left, unless `run` names just one."""
    chosen = reader.run_to_resume() if run is None else run
    info = reader.run(chosen)
    if chosen is None or info.status == "complete":
        return None, []
    return info, runs_left(reader, info.id) if run is None else []


def write_batches(writer: RunWriter, batches: Iterable[Batch], progress: Progress | None = None) -> None:
    """Write a run's batches, from its start, and set its status however that ends.

    What the log holds already is checked and skipped; the batches need not have the lengths they had then.
    """
    try:
        for batch in batches:
            writer.write(batch)
            if progress:
                progress(batch.reached_s / writer.duration_s)
            del batch  # or it stays in memory while the next is flown
        writer.finish("complete")
    except ReplayDiffers:
        raise
    except BaseException as stop:
        if is_ctrl_c(stop):
            _stop(writer, "interrupted", None)
            raise KeyboardInterrupt from None
        status = "interrupted" if isinstance(stop, WriteError | ClusterLost) else "failed"
        _stop(writer, status, str(stop) or type(stop).__name__)
        raise
    finally:
        writer.release()


def _stop(writer: RunWriter, status: str, note: str | None) -> None:
    with suppress(Exception):  # the first failure is the one to report, and `unfinished` is true as well
        writer.finish(status, note)
    with suppress(InputError), Reader(writer.path) as reader:
        logging.getLogger("satops").info(reader.shortfall(reader.run(writer.run_id)))


@contextmanager
def _flight(
    scenario: Scenario, processes: Sequence[UserProcess], workers: int | None, cluster: str | None
) -> Iterator[Iterable[Batch]]:
    if processes and (cluster is not None or (workers or 1) > 1):
        raise InputError("Python processes run in this process only. Leave out `workers` and `cluster`.")
    with connected(workers, cluster) as client:
        if client:
            yield batches_on(client, scenario)
        else:
            world = World(scenario, has_user_processes=bool(processes))
            start_user_processes(world, processes)
            yield world.batches()


def _check_processes(run: str, source: Source, processes: Sequence[UserProcess]) -> None:
    had = source.files.get(_PROCESSES, b"").decode()
    if processes and not had:
        raise InputError(f"{run} had no Python processes. Resume it without any.")
    if had != _names(processes):
        raise InputError(
            f"{run} had Python processes ({had}), whose code is not in the log. "
            "Resume it from Python with the same ones: simulator.resume(db, processes=[...])."
        )


def _noting(scenario: Scenario, processes: Sequence[UserProcess]) -> Scenario:
    """The scenario with the names of its Python processes among its inputs."""
    if not processes:
        return scenario
    files = {**scenario.source.files, _PROCESSES: _names(processes).encode()}
    return replace(scenario, source=replace(scenario.source, files=files))


def _names(processes: Sequence[UserProcess]) -> str:
    functions = [processes] if callable(processes) else processes
    return ", ".join(getattr(function, "__name__", type(function).__name__) for function in functions)
