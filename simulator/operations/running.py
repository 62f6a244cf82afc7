"""Flying a scenario into a log."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing, suppress
from os import PathLike
from pathlib import Path
from typing import Any

from simulator.log.api import Log
from simulator.log.database import check_writable, open_for_writing
from simulator.log.writer import RunWriter
from simulator.operations.custom import UserProcess, start_user_processes
from simulator.operations.world import World
from simulator.scenario.loading import load
from simulator.scenario.model import Scenario

DEFAULT_LOG = "satops.db"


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
        writer = RunWriter.begin(connection, scenario)
        try:
            for batch in world.batches():
                writer.write(batch)
                if progress:
                    progress(batch.reached_s / scenario.duration_s)
        except BaseException as stop:
            with suppress(Exception):  # the first failure is the one to report
                writer.finish("interrupted" if isinstance(stop, KeyboardInterrupt) else "failed", str(stop) or None)
            raise
        writer.finish("complete")
    return Log(path, writer.run_id)
