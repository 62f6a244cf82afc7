"""`why`, `state` and `diff`: answers in words from a log."""

import shutil
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from simulator.cli.messages import printable, shell_word
from simulator.cli.options import Format, LogPath, RowFormat, RunNumber
from simulator.cli.rows import print_rows

if TYPE_CHECKING:
    from simulator.log.diff import Difference

commands = typer.Typer()

_LINES_LISTED = 20  # of one part of an answer; CSV and JSON have them all
_NARROWEST_TERMINAL = 60
_WHY_HEADINGS = {"cause": "Because", "event": "Event", "followed": "What followed"}
_DIFF_HEADINGS = {
    "run": "Runs",
    "scenario": "Scenario",
    "input": "Input files",
    "event": "First event that differs",
    "row": "The events are the same. First value that differs",
    "total": "Totals",
    "spacecraft": "By spacecraft",
}
# A line is left out if the spacecraft has no value for it.
_STATE_LINES = {
    "Over": "latitude {latitude_deg:.4f} deg, longitude {longitude_deg:.4f} deg, altitude {altitude_km:,.3f} km",
    "Position": "{x_km:.4f}, {y_km:.4f}, {z_km:.4f} km (GCRF)",
    "Velocity": "{vx_km_s:.7f}, {vy_km_s:.7f}, {vz_km_s:.7f} km/s; speed {speed_km_s:.4f} km/s",
    "Osculating": "semi-major axis {semi_major_axis_km:,.3f} km, eccentricity {eccentricity:.6f}, "
    "inclination {inclination_deg:.4f} deg",
    "": "node {raan_deg:.4f} deg, argument of perigee {arg_perigee_deg:.4f} deg, "
    "true anomaly {true_anomaly_deg:.4f} deg",
    "Mean orbit": "altitude {mean_altitude_km:,.3f} km, perigee {perigee_altitude_km:,.3f} km, "
    "apogee {apogee_altitude_km:,.3f} km, period {period_s:,.1f} s",
    "Mass": "{mass_kg:,.3f} kg, with {propellant_kg:,.3f} kg of propellant",
    "Battery": "{battery_wh:,.1f} Wh",
    "Recorder": "{stored_bits:,.0f} bits stored",
}
_SIGHTING = "{station}: elevation {elevation_deg:.1f} deg, azimuth {azimuth_deg:.1f} deg, range {range_km:,.0f} km"


@commands.command()
def why(
    db: LogPath,
    event: Annotated[int, typer.Argument(metavar="EVENT", help="An event's id, from `show DB timeline` or `burns`.")],
    run: Annotated[int | None, typer.Option(metavar="N", help="Refuse an event of any other run.")] = None,
    form: Format = RowFormat.table,
) -> None:
    """Explain an event: its chain of causes, and what followed."""
    from simulator.log.reader import Reader
    from simulator.log.why import why

    with Reader(db) as reader:
        columns, found = why(reader, event, run)
    rows = list(found)
    if form is not RowFormat.table:
        print_rows(columns, rows, form)
        return
    width = len(str(rows[-1][1]))
    for role, heading in _WHY_HEADINGS.items():
        lines = [f"{row[1]:>{width}}  {row[3]}  {row[-1]}" for row in rows if row[0] == role]
        nothing = "Nothing in the log caused it." if role == "cause" else "Nothing."
        _print_part(heading, lines or [nothing], keep_last=role == "cause", hang=width + len(rows[0][3]) + 4)


@commands.command()
def state(
    db: LogPath,
    spacecraft: Annotated[str, typer.Argument(metavar="SPACECRAFT", help="A name; may be a glob.")],
    at: Annotated[str, typer.Option(metavar="TIME", help="A time like '6 h', or a UTC date.")],
    run: RunNumber = None,
    form: Format = RowFormat.table,
) -> None:
    """Print position, elements, mass and what is in view at any instant."""
    from simulator.log.api import Log
    from simulator.report.state import state_at

    rows = state_at(Log(db, run), spacecraft, at)
    if form is RowFormat.table:
        for row in rows:
            _print_part(f"{row.spacecraft} at {row.utc} ({row.t_s:,.3f} s), by {row.propagator}", list(_state(row)), 0)
        return
    names = (row._replace(in_view="; ".join(each["station"] for each in row.in_view)) for row in rows)
    print_rows(rows.columns, names if form is RowFormat.csv else rows, form)


def _state(row: Any) -> Iterator[str]:
    values = {name: value for name, value in row._asdict().items() if value is not None}
    for heading, line in _STATE_LINES.items():
        try:
            yield f"{heading:<12}{line.format_map(values)}"
        except KeyError:
            continue
    if row.burning:
        yield f"{'Engine':<12}burning"
    yield f"{'Light':<12}{'in eclipse' if row.in_eclipse else 'in sunlight'}"
    for k, sighting in enumerate([_SIGHTING.format_map(each) for each in row.in_view] or ["no station"]):
        yield f"{'' if k else 'In view':<12}{sighting}"


@commands.command()
def diff(
    db: LogPath,
    a: Annotated[int, typer.Argument(metavar="A", help="A run's number.")],
    b: Annotated[int, typer.Argument(metavar="B", help="The run to compare it with.")],
    form: Format = RowFormat.table,
) -> None:
    """Compare two runs. Exits 0 if they are equal, and 1 if not."""
    from simulator.log.diff import Difference, diff
    from simulator.log.reader import Reader

    with Reader(db) as reader:
        found = diff(reader, a, b)
    if form is not RowFormat.table:
        print_rows(Difference._fields, found, form)
    else:
        print(f"Runs {a} and {b} in {shell_word(db)} " + ("differ.\n" if found else "are equal."))
        for section, rows in groupby(found, lambda row: row.section):
            _print_part(_DIFF_HEADINGS[section], [line for row in rows for line in _difference(row, a, b)])
    raise typer.Exit(1 if found else 0)


def _difference(row: "Difference", *runs: int) -> Iterator[str]:
    from simulator.log.figures import amount, label

    who = f"{row.spacecraft}: " if row.spacecraft else ""
    if row.section in ("event", "input"):
        yield from [row.what] if row.section == "input" else []
        indent = "  " * (row.section == "input")
        for run, text in zip(runs, (row.a, row.b), strict=True):
            yield f"{indent}run {run}: {'(none)' if text is None else text}"
    elif row.change is None:
        yield f"{who}{row.what}: " + " -> ".join("(none)" if each is None else str(each) for each in (row.a, row.b))
    elif row.change:
        old, new, change = (amount(row.what, each) for each in (row.a, row.b, row.change))
        yield f"{who}{label(row.what)}: {old} -> {new} ({'+' * (row.change > 0)}{change})"
    else:
        yield f"{label(row.what)}: {amount(row.what, row.a)} in both"


def _print_part(
    heading: str, lines: Sequence[str], most: int = _LINES_LISTED, keep_last: bool = False, hang: int = 2
) -> None:
    """`most` is 0 for no limit. On a terminal, a long line goes on at column `hang`."""
    if 0 < most < len(lines):
        more = f"... and {len(lines) - most:,} {'earlier' if keep_last else 'more'}: see --format csv"
        lines = [more, *lines[-most:]] if keep_last else [*lines[:most], more]
    print(printable(heading))
    for line in map(printable, lines):
        if sys.stdout.isatty():
            width = max(shutil.get_terminal_size().columns, _NARROWEST_TERMINAL)
            line = textwrap.fill(line, width - 2, subsequent_indent=" " * (2 + hang), break_on_hyphens=False)
        print(f"  {line}")
    print()
