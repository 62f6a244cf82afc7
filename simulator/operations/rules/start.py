"""Starts the rules."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from simulator.operations.world import World


def start_rules(world: World) -> None:
    pass
