"""What there is to log about the element sets that a spacecraft flew on."""

from simulator.astro.arrays import norm
from simulator.astro.constants import DAY
from simulator.operations.journal import Event
from simulator.operations.spacecraft import Spacecraft
from simulator.propagation.sgp4 import History, HistoryArc, Sgp4Arc, stale_message, stale_time
from simulator.scenario.catalog import ElementHistory


class ElementWatch:
    def __init__(self, craft: Spacecraft) -> None:
        self._craft = craft
        self._said_stale = False

    def at_start(self) -> None:
        """A spacecraft that takes only its first state from an element set says so."""
        craft, orbit = self._craft, self._craft.design.orbit
        if isinstance(orbit, ElementHistory) and craft.design.propagator != "sgp4" and not craft.reentry:
            craft.record("propagator_changed", **{"from": "sgp4", "to": craft.design.propagator})  # type: ignore[arg-type]
            history = History(craft.world.sky, orbit.sets, orbit.switch)
            self._check_age(history.in_force(0.0)[0].epoch.since(history.sky.start), 0.0, 0.0)

    def review(self, from_s: float, to_s: float) -> None:
        craft = self._craft
        for arc, start_s, end_s in craft.trajectory.spans(from_s, to_s):
            if isinstance(arc, HistoryArc) and 0 < arc.start_s == start_s:
                jump_km = norm(arc.state(start_s)[:3] - craft.trajectory.arc_before(start_s).state(start_s)[:3])
                detail = {"reason": "history", "epoch": arc.elements.epoch.utc, "jump_km": jump_km}
                craft.world.journal.add(Event(start_s, "element_set", craft.number, detail=detail))
            if isinstance(arc, Sgp4Arc):
                self._check_age(arc.epoch_s, start_s, end_s)

    def _check_age(self, epoch_s: float, from_s: float, to_s: float) -> None:
        t_s = stale_time(epoch_s, from_s)
        if self._said_stale or not (t_s == from_s or t_s < to_s):
            return
        self._said_stale = True
        craft, world = self._craft, self._craft.world
        detail = {"epoch": world.utc(epoch_s), "age_days": (t_s - epoch_s) / DAY}
        world.journal.add(Event(t_s, "stale_elements", craft.number, detail=detail))
        world.tell(stale_message(craft.name, world.scenario.start.after(epoch_s)))
