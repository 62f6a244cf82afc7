"""Starts the rules."""

from __future__ import annotations

from typing import TYPE_CHECKING

from simulator.operations.rules.keeping import start_keeper
from simulator.operations.rules.plain import start_plain
from simulator.operations.rules.standing import Standing

if TYPE_CHECKING:
    from simulator.operations.world import World


def start_rules(world: World) -> None:
    for craft in world.fleet:
        for index, rule in enumerate(craft.entry.rules):
            typed = world.scenario.document.at(("spacecraft", craft.design.entry_index, "rules", index))
            start_rule(Standing(craft, rule, index, typed))


def start_rule(standing: Standing) -> None:
    if standing.rule.keep is None:
        start_plain(standing)
    else:
        start_keeper(standing)
