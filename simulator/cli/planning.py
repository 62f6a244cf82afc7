"""`plan`: calculators that size a maneuver or an orbit before it is flown."""

import typer

from simulator.cli.plan import design, planets, targeting, transfers

commands = typer.Typer()
_kinds = typer.Typer(help="Size a maneuver, an orbit or a trip to a planet, on paper.", no_args_is_help=True)
for _group in (transfers, targeting, design, planets):
    _kinds.add_typer(_group.commands)
commands.add_typer(_kinds, name="plan")
