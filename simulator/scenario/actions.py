"""What a spacecraft can be told to do, and its plan."""

from typing import Annotated, Any, Self

from pydantic import model_validator

from simulator.errors import InputError
from simulator.geometry.points import OrbitPoint
from simulator.scenario import units
from simulator.scenario.fields import Altitude, Angle, Inclination, Refusal, Section, Speed, When, quantity

OrbitAltitude = Annotated[float, quantity(units.LENGTH, "100 km", "2000000 km")]


class Goal(Section):
    """The keys of one action."""


class Burn(Goal):
    prograde: Speed = 0.0
    normal: Speed = 0.0
    radial: Speed = 0.0

    @model_validator(mode="after")
    def _has_a_direction(self) -> Self:
        if not self.model_fields_set:
            raise InputError("give at least one of prograde, normal and radial, as in {prograde: 2 m/s}.")
        return self


class Hohmann(Goal):
    altitude: OrbitAltitude
    inclination: Inclination | None = None


class SetApogee(Goal):
    altitude: Altitude


class SetPerigee(Goal):
    altitude: Annotated[float, quantity(units.LENGTH, "-3000 km", "2000000 km")]


class Circularize(Goal):
    pass


class ChangePlane(Goal):
    inclination: Inclination | None = None
    raan: Angle | None = None

    @model_validator(mode="after")
    def _has_a_plane(self) -> Self:
        if self.inclination is None and self.raan is None:
            raise InputError("give the new inclination, the new raan, or both.")
        return self


class Action(Section):
    """One goal, and optionally the point of the orbit to wait for first."""

    wait_for: OrbitPoint | None = None
    burn: Burn | None = None
    hohmann: Hohmann | None = None
    set_apogee: SetApogee | None = None
    set_perigee: SetPerigee | None = None
    circularize: Circularize | None = None
    change_plane: ChangePlane | None = None

    @model_validator(mode="before")
    @classmethod
    def _bare_goals_are_empty(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        return {key: {} if value is None and key in _GOAL_KEYS else value for key, value in given.items()}

    @model_validator(mode="after")
    def _has_one_goal(self) -> Self:
        keys = [key for key in _GOAL_KEYS if self.given(key)]
        if len(keys) > 1:
            raise Refusal(f"'{keys[0]}' is here too. An entry holds one action; make two entries.", keys[1])
        if not keys and self.wait_for is None:
            raise InputError(f"there is no action here. Add one of {', '.join(_GOAL_KEYS)}.")
        return self

    @property
    def key(self) -> str:
        return next((key for key in _GOAL_KEYS if self.given(key)), "wait_for")

    @property
    def goal(self) -> Goal | None:
        """None for an entry that only waits, and so holds back the entries after it."""
        return None if self.key == "wait_for" else getattr(self, self.key)


_GOAL_KEYS = [key for key in Action.model_fields if key != "wait_for"]


class PlanEntry(Action):
    at: When
