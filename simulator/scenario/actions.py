"""What a spacecraft can be told to do, and its plan."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import BeforeValidator, model_validator

from simulator.astro.elements import BurnFrame
from simulator.errors import InputError
from simulator.geometry.points import OrbitPoint
from simulator.scenario import units
from simulator.scenario.fields import (
    Altitude,
    Angle,
    Duration,
    Inclination,
    Longitude,
    Mass,
    Name,
    Refusal,
    Section,
    Speed,
    When,
    quantity,
)

OrbitAltitude = Annotated[float, quantity(units.LENGTH, "100 km", "2000000 km")]
Deadline = Annotated[float, quantity(units.DURATION, "1 min", "3 y")]
Apart = Annotated[float, quantity(units.LENGTH, "-100 km", "100 km")]
_DIRECTIONS = ("prograde", "normal", "radial")


class Goal(Section):
    """The keys of one action."""

    IS_CENTERED: ClassVar[bool] = True
    """Whether a finite engine centers the first burn on the point waited for. Else it ignites there."""


class Burn(Goal):
    IS_CENTERED = False

    prograde: Speed = 0.0
    normal: Speed = 0.0
    radial: Speed = 0.0
    vector: tuple[Speed, Speed, Speed] | None = None
    frame: Annotated[BurnFrame, BeforeValidator(lambda name: str(name).upper())] = "VNB"
    duration: Duration | None = None
    propellant: Mass | None = None

    @model_validator(mode="after")
    def _has_one_direction(self) -> Self:
        named = [key for key in _DIRECTIONS if self.given(key)]
        if self.vector is None and not named:
            raise InputError("give at least one of prograde, normal and radial, as in {prograde: 2 m/s}.")
        if self.vector is not None and named:
            raise Refusal("'vector' gives the whole delta-v. Keep one of the two.", named[0])
        if self.given("frame") != (self.vector is not None):
            key = "frame" if self.given("frame") else "vector"
            raise Refusal("'vector' and 'frame' go together. The frame is GCRF, RTN or VNB.", key)
        return self


class Hohmann(Goal):
    altitude: OrbitAltitude
    inclination: Inclination | None = None


class Bielliptic(Goal):
    altitude: OrbitAltitude
    via: OrbitAltitude
    inclination: Inclination | None = None

    @model_validator(mode="after")
    def _goes_beyond_the_goal(self) -> Self:
        if self.via < self.altitude:
            raise Refusal("this is the top of the transfer, so it cannot be below 'altitude'.", "via")
        return self


class Spiral(Goal):
    IS_CENTERED = False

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


class Phase(Goal):
    IS_CENTERED = False

    target: Name | None = None
    angle: Angle
    within: Deadline


class Relocate(Goal):
    IS_CENTERED = False

    longitude: Longitude
    within: Deadline


class Offset(Section):
    """From the target, on its axes. A list gives the three in this order, and one length is along the track."""

    radial: Apart = 0.0
    along_track: Apart = 0.0
    normal: Apart = 0.0


def _read_offset(given: Any) -> Any:
    if isinstance(given, list):
        if len(given) != 3:
            raise InputError("give three lengths, radial, along the track and normal, as in [0 m, -100 m, 0 m].")
        return dict(zip(Offset.model_fields, given, strict=True))
    return given if given is None or isinstance(given, dict) else {"along_track": given}


class Rendezvous(Goal):
    IS_CENTERED = False

    target: Name
    within: Deadline
    offset: Annotated[Offset, BeforeValidator(_read_offset)] = Offset.model_construct()


class Dispose(Goal):
    pass


class Action(Section):
    """One goal, and optionally the point of the orbit to wait for first."""

    wait_for: OrbitPoint | None = None
    burn: Burn | None = None
    hohmann: Hohmann | None = None
    bielliptic: Bielliptic | None = None
    spiral: Spiral | None = None
    set_apogee: SetApogee | None = None
    set_perigee: SetPerigee | None = None
    circularize: Circularize | None = None
    change_plane: ChangePlane | None = None
    phase: Phase | None = None
    relocate: Relocate | None = None
    rendezvous: Rendezvous | None = None
    dispose: Dispose | None = None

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

    @property
    def target(self) -> str | None:
        """The name of the other spacecraft that this action steers by, if any."""
        return self.goal.target if isinstance(self.goal, Phase | Rendezvous) else None


_GOAL_KEYS = [key for key in Action.model_fields if key != "wait_for"]


class PlanEntry(Action):
    at: When
