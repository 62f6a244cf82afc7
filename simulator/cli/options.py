"""Arguments and flags that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from simulator.errors import InputError, quote


class RowFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file.")]
LogPath = Annotated[Path, typer.Argument(metavar="DB", help="A log file.")]
LogOutput = Annotated[Path, typer.Option("--db", metavar="FILE", help="The log to add to; made if missing.")]
RunNumber = Annotated[int | None, typer.Option("--run", metavar="N", help="The run. Default: the latest.")]
Format = Annotated[RowFormat, typer.Option("--format", case_sensitive=False, help="How to print the rows.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in 'spacecraft.0.propellant=5 kg'."),
]

DEFAULT_LOG = Path("satops.db")


def overrides_from(settings: list[str] | None) -> dict[str, str]:
    overrides = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals:
            raise InputError(f"--set {quote(setting)}: write KEY=VALUE, as in --set 'duration=3 d'.")
        overrides[key.strip()] = value.strip()
    return overrides
