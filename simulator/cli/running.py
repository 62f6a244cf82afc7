"""`run`: flying a scenario, and the summary after it."""

from itertools import islice
from pathlib import Path

import typer

from simulator.cli.messages import printable, progress_bar, shell_word
from simulator.cli.options import DEFAULT_LOG, LogOutput, ScenarioPath, Settings, overrides_from
from simulator.cli.rows import print_rows
from simulator.cli.wording import counted, span

commands = typer.Typer()

_SPACECRAFT_LISTED = 12


@commands.command()
def run(scenario: ScenarioPath, db: LogOutput = DEFAULT_LOG, settings: Settings = None) -> None:
    """Fly a scenario, and add the run to a log."""
    import simulator

    loaded = simulator.load(scenario, overrides_from(settings))
    with progress_bar(f"Flying {loaded.name}") as progress:
        log = simulator.run(loaded, db, progress=progress)
    print_summary(db, log.run)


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
