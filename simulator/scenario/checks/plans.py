"""Plans fit the run."""

from simulator.scenario.fields import seconds_since
from simulator.scenario.inputs import Inputs
from simulator.scenario.model import Scenario


def check(scenario: Scenario, inputs: Inputs) -> None:
    document = scenario.document
    for index, entry in enumerate(scenario.keys.spacecraft):
        for number, planned in enumerate(entry.plan):
            at = ("spacecraft", index, "plan", number, "at")
            t_s = seconds_since(scenario.start, planned.at)
            if t_s < 0:
                raise document.error(at, f"this is before the start, {scenario.start.utc}.")
            if t_s > scenario.duration_s:
                inputs.warn(f"{document.where(at)}: this is after the end of the run, and will not happen.")
