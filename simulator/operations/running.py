"""Flying a scenario into a log, and finishing a run that was stopped."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.log.api import Log
from simulator.log.claims import still_running
from simulator.log.database import WriteError, check_writable, open_for_writing
from simulator.log.reader import Reader
from simulator.log.records import Batch
from simulator.log.writer import ReplayDiffers, RunWriter
from simulator.operations.custom import UserProcess, start_user_processes
from simulator.operations.world import World
from simulator.scenario.loading import load
from simulator.scenario.model import Scenario

DEFAULT_LOG = "satops.db"
_PROCESSES = "<Python processes>"


def run(
    scenario: Scenario | str | PathLike[str] | Mapping[str, Any],
    db: str | PathLike[str] = DEFAULT_LOG,
    *,
    processes: Sequence[UserProcess] = (),
    progress: Callable[[float], None] | None = None,
) -> Log:
    """Fly a scenario, or anything that `load` takes, and add the run to the log at `db`.

    `progress` is called with the share of the run that is in the log. Bad input raises InputError
    before the log is touched.
    """
    path = Path(db)
    check_writable(path)
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    world = World(scenario)
    start_user_processes(world, processes)
    with closing(open_for_writing(path)) as connection:
        writer = RunWriter.begin(connection, _noting(scenario, processes))
        write_batches(writer, world.batches(), progress)
    return Log(path, writer.run_id)


def resume(
    db: str | PathLike[str] = DEFAULT_LOG,
    run: int | None = None,
    *,
    processes: Sequence[UserProcess] = (),
    progress: Callable[[float], None] | None = None,
) -> Log:
    """Finish a stopped run; by default the latest one that is not complete. A complete run is left alone.

    It is flown again from the log's copy of its scenario, and checked against what is logged. A run
    that had `processes` needs the same ones again. Raises InputError if it cannot be resumed.
    """
    path = Path(db)
    with Reader(path) as reader:
        info = reader.run(reader.run_to_resume() if run is None else run)
        if info.status == "complete":
            return Log(path, info.id)
        if info.status == "running":
            raise still_running(path, info.id)
        scenario = reader.scenario(info.id)
    had, given = scenario.source.files.get(_PROCESSES, b"").decode(), _names(processes)
    if had != given:
        raise InputError(
            f"{path}: run {info.id} had Python processes ({had}), whose code is not in the log. "
            "Resume it from Python with the same ones: simulator.resume(db, processes=[...])."
            if had
            else f"{path}: run {info.id} had no Python processes. Resume it without any."
        )
    with closing(open_for_writing(path)) as connection:
        write_batches(RunWriter.reopen(connection, info.id), _flown(scenario, processes), progress)
    return Log(path, info.id)


def write_batches(writer: RunWriter, batches: Iterable[Batch], progress: Callable[[float], None] | None = None) -> None:
    """Write a run's batches, from its start, and set its status however that ends.

    What the log holds already is checked and skipped; the batches need not have the lengths they had then.
    """
    try:
        for batch in batches:
            writer.write(batch)
            if progress:
                progress(batch.reached_s / writer.duration_s)
        writer.finish("complete")
    except ReplayDiffers:
        raise
    except BaseException as stop:
        # Compiled code hands Ctrl-C on inside a SystemError.
        if any(isinstance(each, KeyboardInterrupt) for each in _with_causes(stop)):
            _stop(writer, "interrupted", None)
            raise KeyboardInterrupt from None
        _stop(writer, "interrupted" if isinstance(stop, WriteError) else "failed", str(stop) or type(stop).__name__)
        raise
    finally:
        writer.release()


def _stop(writer: RunWriter, status: str, note: str | None) -> None:
    with suppress(Exception):  # the first failure is the one to report, and `unfinished` is true as well
        writer.finish(status, note)
    with suppress(InputError), Reader(writer.path) as reader:
        logging.getLogger("satops").info(reader.shortfall(reader.run(writer.run_id)))


def _with_causes(error: BaseException | None) -> Iterator[BaseException]:
    while error is not None:
        yield error
        error = error.__cause__


def _flown(scenario: Scenario, processes: Sequence[UserProcess]) -> Iterator[Batch]:
    world = World(scenario)
    start_user_processes(world, processes)
    yield from world.batches()


def _noting(scenario: Scenario, processes: Sequence[UserProcess]) -> Scenario:
    """The scenario with the names of its Python processes among its inputs."""
    if not processes:
        return scenario
    files = {**scenario.source.files, _PROCESSES: _names(processes).encode()}
    return replace(scenario, source=replace(scenario.source, files=files))


def _names(processes: Sequence[UserProcess]) -> str:
    return ", ".join(getattr(process, "__name__", type(process).__name__) for process in processes)
