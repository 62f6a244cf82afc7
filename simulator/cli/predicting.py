"""`passes` and `replay`: real satellites from their orbit files, with no scenario."""

import logging
import math
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

from simulator.cli.messages import progress_bar
from simulator.cli.options import DEFAULT_LOG, LogOutput
from simulator.errors import InputError

if TYPE_CHECKING:
    from simulator.scenario.outlook import Outlook

commands = typer.Typer()


class SwitchRule(StrEnum):
    nearest = "nearest"
    latest = "latest"


Files = Annotated[
    list[str] | None, typer.Argument(metavar="FILE...", help="TLE, OMM, OEM or OPM files.", show_default=False)
]
Celestrak = Annotated[
    str | None,
    typer.Option(metavar="QUERY", help="In place of files, ask CelesTrak: 25544, group=stations or name=ISS."),
]
Select = Annotated[list[str] | None, typer.Option(metavar="NAME", help="A catalog number, name or glob. Repeatable.")]
Station = Annotated[
    list[str] | None,
    typer.Option(metavar="LAT,LON[,METERS]", help="A place, in degrees; NAME= before it names it. Repeatable."),
]
Stations = Annotated[str | None, typer.Option(metavar="FILE", help="Places, as CSV or GeoJSON.")]
MinElevation = Annotated[str | None, typer.Option(metavar="DEGREES", help="Where a pass begins. Default: 5.")]
Mask = Annotated[str | None, typer.Option(metavar="FILE", help="The horizon, as CSV or .aem.")]
End = Annotated[str | None, typer.Option(metavar="DATE", help="In place of --duration.")]


@commands.command()
def replay(
    files: Files = None,
    db: LogOutput = DEFAULT_LOG,
    start: Annotated[str | None, typer.Option(metavar="DATE", help="Default: the first epoch.")] = None,
    duration: Annotated[str | None, typer.Option(metavar="TIME", help="Like 30d. Default: to the last epoch.")] = None,
    end: End = None,
    select: Select = None,
    celestrak: Celestrak = None,
    station: Station = None,
    stations: Stations = None,
    min_elevation: MinElevation = None,
    mask: Mask = None,
    switch: Annotated[SwitchRule, typer.Option(help="Which element set is in force.")] = SwitchRule.nearest,
    track_step: Annotated[str | None, typer.Option(metavar="TIME", help="Between rows of the track, or off.")] = None,
) -> None:
    """Fly a history of element sets or an ephemeris, and add the run to a log."""
    import simulator
    from simulator.cli.running import print_summary, writing_a_log
    from simulator.scenario.replays import replay_scenario

    outlook = _outlook(files, celestrak, select, station, stations, min_elevation, mask, start, end, duration)
    if (min_elevation or mask) and not (station or stations):
        raise InputError("--min-elevation and --mask are for stations. Add --station LAT,LON or --stations FILE.")
    scenario = replay_scenario(outlook, switch.value, track_step)
    for warning in scenario.warnings:
        logging.getLogger("satops").warning(warning)
    with writing_a_log(), progress_bar(f"Replaying {scenario.name}") as progress:
        log = simulator.run(scenario, db, progress=progress)
    print_summary(db, log.run)


def _outlook(
    files: list[str] | None,
    celestrak: str | None,
    select: list[str] | None,
    station: list[str] | None,
    stations: str | None,
    min_elevation: str | None,
    mask: str | None,
    start: str | None,
    end: str | None,
    duration: str | None,
) -> "Outlook":
    from simulator.formats.dates import parse_run_date
    from simulator.formats.stations import parse_station
    from simulator.scenario.celestrak import Query
    from simulator.scenario.outlook import Outlook, named, now
    from simulator.scenario.units import ANGLE, DURATION, parse_quantity

    if bool(files) == bool(celestrak):
        raise InputError("give either an orbit file or a query like --celestrak 25544.")
    if end and duration:
        raise InputError("--duration and --end both say when to stop. Keep one.")
    with named("--celestrak"):
        query = Query.parse(celestrak) if celestrak else None
    with named("--station"):
        places = tuple(map(parse_station, station or ()))
    with named("--min-elevation"):
        lowest_deg = round(math.degrees(parse_quantity(min_elevation, ANGLE)), 12) if min_elevation else None
    with named("--start"):
        first = None if start is None else now() if start.lower() == "now" else parse_run_date(start)
    with named("--end"):
        last = None if end is None else parse_run_date(end)
    with named("--duration"):
        duration_s = None if duration is None else parse_quantity(duration, DURATION)
    return Outlook(
        tuple(files or ()), query, tuple(select or ()), places, stations, lowest_deg, mask, first, last, duration_s
    )
