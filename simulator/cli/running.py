"""`run` and `resume`: flying a scenario, and the summary after it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Annotated

import typer

from simulator.cli.messages import printable, progress_bar, say, shell_word
from simulator.cli.options import DEFAULT_LOG, LogOutput, LogPath, ScenarioPath, Settings, overrides_from
from simulator.cli.rows import print_rows
from simulator.cli.wording import counted, span
from simulator.errors import InputError

commands = typer.Typer()

_SPACECRAFT_LISTED = 12


ReportOutput = Annotated[Path | None, typer.Option("--report", metavar="FILE", help="Also write an HTML report.")]


@commands.command()
def run(
    scenario: ScenarioPath, db: LogOutput = DEFAULT_LOG, settings: Settings = None, report: ReportOutput = None
) -> None:
    """Fly a scenario, and add the run to a log."""
    import simulator

    if report:
        _check_report_path(report, db, scenario)
    loaded = simulator.load(scenario, overrides_from(settings))
    with writing_a_log(), progress_bar(f"Flying {loaded.name}") as progress:
        log = simulator.run(loaded, db, progress=progress)
    print_summary(db, log.run)
    if report:
        from simulator.report.page import write_report

        write_report(db, log.run, report)
        print(f"\nReport: {printable(str(report))}")


@commands.command()
def resume(
    db: LogPath,
    run: Annotated[int | None, typer.Option(metavar="N", help="The run. Default: the latest stopped one.")] = None,
) -> None:
    """Finish a run that was interrupted or killed."""
    from simulator.log.reader import Reader

    with Reader(db) as reader:
        info = reader.run(reader.run_to_resume() if run is None else run)
    if info.status == "complete":
        print(f"Nothing to resume: {'every run' if run is None else f'run {run}'} in {shell_word(db)} is complete.")
        return
    from simulator.operations import running

    with writing_a_log(), progress_bar(f"Resuming {info.name}") as progress:
        running.resume(db, info.id, progress=progress)
    print_summary(db, info.id)
    with Reader(db) as reader:
        if other := reader.run_to_resume():
            say(reader.shortfall(reader.run(other)))


@contextmanager
def writing_a_log() -> Iterator[None]:
    """A full disk or a locked log is no fault of the input, and no bug either."""
    from simulator.log.database import WriteError

    try:
        yield
    except WriteError as error:
        say(str(error))
        raise typer.Exit(1) from None


def _check_report_path(report: Path, *inputs: Path) -> None:
    if report.resolve() in [each.resolve() for each in inputs]:
        raise InputError(f"--report {report}: this would overwrite the log or the scenario. Name another file.")
    if report.is_dir():
        raise InputError(f"--report {report}: this is a folder. Name a file, like report.html.")
    if not report.parent.is_dir():
        raise InputError(f"--report {report}: the folder {report.parent} does not exist. Create it first.")
    if not os.access(report if report.exists() else report.parent, os.W_OK):
        raise InputError(f"--report {report}: cannot be written: it or its folder is read-only.")


def print_summary(db: Path, run_id: int) -> None:
    from simulator.log.reader import Reader
    from simulator.log.topics import Filters, show

    with Reader(db) as reader:
        info = reader.run(run_id)
        summary = show(reader, "summary", run_id, Filters())
        rows = list(summary.rows)
    passes, eclipses, burns, dv_m_s = (sum(row[k] for row in rows) for k in range(2, 6))
    print(printable(f"Run {info.id} in {db}: {info.name}, {span(info.duration_s)} from {info.start_utc}"))
    print(
        f"{len(rows):,} spacecraft, {counted(passes, 'pass', 'passes')}, {counted(eclipses, 'eclipse')}, "
        f"{counted(burns, 'burn')}, {dv_m_s:,.2f} m/s of delta-v\n"
    )
    print_rows(summary.columns, islice(rows, _SPACECRAFT_LISTED))
    if len(rows) > _SPACECRAFT_LISTED:
        print(f"... and {len(rows) - _SPACECRAFT_LISTED:,} more: satops show {shell_word(db)} summary")
    print("\nNext:")
    for topic, count in (("passes", passes), ("burns", burns), ("track", not passes and not burns)):
        if count:
            print(f"  satops show {shell_word(db)} {topic}")
    print(f'  satops sql {shell_word(db)} "select kind, count(*) from events where run_id = {run_id} group by kind"')
