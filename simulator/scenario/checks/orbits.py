"""An ephemeris covers the time for which it is used."""

from simulator.propagation.ephemeris import Ephemeris
from simulator.scenario.inputs import Inputs
from simulator.scenario.model import Scenario

_ROUNDING_S = 1e-3  # messages show times to the millisecond, and one copied from them must pass


def check(scenario: Scenario, inputs: Inputs) -> None:
    for craft in scenario.spacecraft:
        if not isinstance(craft.orbit, Ephemeris):
            continue
        needed_s = scenario.duration_s if craft.propagator == "ephemeris" else 0.0
        spans = [(first.since(scenario.start), last.since(scenario.start)) for first, last in craft.orbit.spans()]
        reach_s = max((last for first, last in spans if first <= _ROUNDING_S and last >= -_ROUNDING_S), default=None)
        if reach_s is None:
            cause = f"the run starts at {scenario.start.utc}. Start within it."
        elif reach_s < needed_s - _ROUNDING_S:
            cause = (
                f"the run lasts until {scenario.start.after(needed_s).utc}. "
                "Shorten it. In a scenario, 'propagator: numerical' flies on from the state at the start."
            )
        else:
            continue
        message = f"the ephemeris of {craft.name} covers {craft.orbit.coverage()}, and {cause}"
        raise scenario.document.error(("spacecraft", craft.entry_index, "orbit", "file"), message)
