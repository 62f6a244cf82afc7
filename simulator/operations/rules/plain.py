"""Rules that have a trigger and actions."""

from typing import Any

from simulator.astro.time import MICRO
from simulator.operations.clock import Process
from simulator.operations.journal import EDGE_KINDS, Event
from simulator.operations.procedures import perform
from simulator.operations.rules.standing import Standing
from simulator.operations.rules.triggers import ORBIT_POINTS, Occurrence, Trigger, foreseen_trigger
from simulator.operations.rules.watch import Watch
from simulator.scenario.conditions import Condition


def start_plain(standing: Standing) -> None:
    craft, rule = standing.craft, standing.rule
    if rule.when is not None:
        craft.world.clock.start(_follow_condition(standing, rule.when))
        return
    assert rule.on is not None
    if trigger := foreseen_trigger(craft, rule.on, rule.station):
        craft.world.clock.start(_follow_trigger(standing, trigger))

    def hear(event: Event) -> None:
        occurrence = Occurrence(event.kind, event)
        if event.kind == rule.on and rule.station in (None, occurrence.station(craft)) and not standing.is_busy:
            craft.world.clock.start(_respond_in_turn(standing, occurrence))

    standing.history.listeners.append(hear)


def _follow_condition(standing: Standing, condition: Condition) -> Process[None]:
    craft = standing.craft
    watch = Watch(craft, condition)
    yield craft.world.clock.until(standing.since_s)
    while not standing.is_over and (yield from watch.until(True)):
        burn = standing.history.last_burn
        is_burning = craft.trajectory.mass_kg(craft.now_s + 1 / MICRO) < craft.mass_kg
        is_pushed = burn is not None and (burn.t_s == craft.now_s or is_burning) and watch.follows_burns()
        _fire(standing, burn if is_pushed else None, watch.reason(), watch.values())
        if not standing.is_over:
            yield from watch.until(False)


def _follow_trigger(standing: Standing, trigger: Trigger) -> Process[None]:
    yield standing.craft.world.clock.until(standing.since_s - 1 / MICRO)
    while not standing.is_over and (occurrence := (yield from trigger.next())):
        _respond(standing, occurrence)


def _respond_in_turn(standing: Standing, occurrence: Occurrence) -> Process[None]:
    """A process of its own, so that whatever logged the event has finished its step."""
    yield from ()
    _respond(standing, occurrence)


def _respond(standing: Standing, occurrence: Occurrence) -> None:
    values = {"on": occurrence.kind}
    if station := occurrence.station(standing.craft):
        values["station"] = station
    _fire(standing, occurrence.event, occurrence.reason(standing.craft), values)


def _fire(standing: Standing, cause: Event | None, reason: str, values: dict[str, Any]) -> None:
    if fired := standing.fire(cause, reason, values):
        standing.craft.world.clock.start(_act(standing, fired))


def _act(standing: Standing, fired: Event) -> Process[None]:
    craft, rule = standing.craft, standing.rule
    cause = yield from craft.commanding.deliver(fired)
    if rule.on in EDGE_KINDS:  # a burn on the very tick would move the edge that is its cause
        yield craft.world.clock.until(fired.t_s + 1 / MICRO)
    yield from standing.until_uninhibited()
    if standing.is_cancelled:
        return
    for number, action in enumerate(rule.actions):
        at_point = rule.on in ORBIT_POINTS and number == 0
        if at_point and action.wait_for is None and (craft.now_s > fired.t_s or craft.helm.count):
            action = action.model_copy(update={"wait_for": rule.on})
        outcome = yield from perform(craft, action, cause, at_point, quiet=True)
        if not outcome:
            break
    standing.finish(outcome, action.key, cause)
