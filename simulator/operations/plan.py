"""A spacecraft's scheduled actions."""

from simulator.operations.clock import Process
from simulator.operations.journal import Event
from simulator.operations.procedures import perform
from simulator.operations.spacecraft import Spacecraft
from simulator.scenario.actions import PlanEntry
from simulator.scenario.fields import seconds_since


def start_plan(craft: Spacecraft) -> None:
    """Entries with one time begin in the order of the file."""
    for index, entry in enumerate(craft.entry.plan):
        craft.world.clock.start(_follow(craft, index, entry))


def _follow(craft: Spacecraft, index: int, entry: PlanEntry) -> Process[None]:
    scenario = craft.world.scenario
    t_s = seconds_since(scenario.start, entry.at)
    typed = scenario.document.at(("spacecraft", craft.design.entry_index, "plan", index))
    detail = {"entry": index, "action": entry.key, "as_written": typed}
    cause = yield from craft.commanding.deliver_by(t_s, Event(t_s, "plan_entry", craft.number, detail=detail))
    if cause is not None:
        yield from perform(craft, entry, cause)
