"""The keys for contacts, commanding, imaging and what is on board."""

import math
import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from simulator.astro.time import Instant, on_clock
from simulator.errors import InputError, quote
from simulator.scenario import units
from simulator.scenario.fields import (
    Duration,
    Elevation,
    Listed,
    Name,
    OneOrMany,
    ReadBy,
    Refusal,
    Section,
    Span,
    When,
    quantity,
    seconds_since,
)
from simulator.scenario.sites import SiteKeys

MOST_ANTENNAS = 1_000
MOST_OUTAGES = 10_000
MOST_TARGETS = 10_000
# Any closer to the reserve, and a spacecraft could go in and out of safe mode without end.
LEAST_RECOVERY_SHARE = 0.01
SHORTEST_CYCLE_S = 1.0

Data = Annotated[float, quantity(units.DATA, "1 bit", "1000000 Tbit")]
Power = Annotated[float, quantity(units.POWER, "0 W", "100000 kW")]


@dataclass(frozen=True)
class Charge:
    """A level of the battery: an energy, or a share of the capacity."""

    wh: float = 0.0
    share: float = 0.0

    def of(self, capacity_wh: float) -> float:
        return self.wh + self.share * capacity_wh


def _read_charge(value: object) -> Charge:
    percent = re.fullmatch(r"(.+?)\s*%", str(value).strip()[:100])
    if percent is None:
        try:
            return Charge(wh=quantity(units.ENERGY, "0 Wh").read(value))
        except InputError as error:
            raise InputError(f"{error} A share of the capacity, like '20 %', will do too.") from None
    share = units.parse_number(percent[1]) / 100
    if not 0 <= share <= 1:
        raise InputError(f"{quote(value)} is out of range. It must be from 0 % to 100 %.")
    return Charge(share=share)


Level = Annotated[Charge, ReadBy(_read_charge, "An energy, like 30 Wh, or a share of the capacity, like 20 %")]


class RecorderKeys(Section):
    capacity: Data
    fill_rate: Annotated[float, quantity(units.DATA_RATE, "0 bit/s", "1000 Tbit/s")] = 0.0


class BatteryKeys(Section):
    capacity: Annotated[float, quantity(units.ENERGY, "0.001 Wh", "1000000 kWh")]
    solar_power: Power
    load: Power
    transmit_load: Power = 0.0
    safe_load: Power | None = None
    reserve: Level = Charge()
    recovery: Level | None = None

    @model_validator(mode="after")
    def _levels_are_in_order(self) -> Self:
        least_wh = self.reserve_wh + LEAST_RECOVERY_SHARE * self.capacity
        if least_wh > self.capacity:
            raise Refusal(f"this leaves nothing to use of the {self.capacity:g} Wh. Lower it.", "reserve")
        if self.recovery and not least_wh * (1 - 1e-12) <= self.recovery_wh <= self.capacity:
            message = f"it must be above the reserve and within the capacity: {least_wh:g} to {self.capacity:g} Wh."
            raise Refusal(message, "recovery")
        lasts_s = (self.recovery_wh - self.reserve_wh) * 3600 / max(self.load + self.transmit_load, 1e-9)
        if lasts_s < SHORTEST_CYCLE_S:
            raise Refusal(
                f"the loads drain this from recovery to reserve in {lasts_s:.2g} s. Check the units.", "capacity"
            )
        return self

    @property
    def reserve_wh(self) -> float:
        return self.reserve.of(self.capacity)

    @property
    def recovery_wh(self) -> float:
        """By default, halfway from the reserve to full."""
        return self.recovery.of(self.capacity) if self.recovery else (self.reserve_wh + self.capacity) / 2


class OnboardKeys(Section):
    """Of a spacecraft."""

    downlink_rate: Annotated[float, quantity(units.DATA_RATE, "0 bit/s", "1000 Tbit/s", above=True)] | None = None
    priority: Annotated[int, Field(ge=-1_000_000, le=1_000_000)] = 0
    commanding: Annotated[Literal["onboard", "ground"], BeforeValidator(lambda value: str(value).lower())] = "onboard"
    recorder: RecorderKeys | None = None
    battery: BatteryKeys | None = None

    @model_validator(mode="after")
    def _contact_keys_need_contacts(self) -> Self:
        fix = "Add a 'downlink_rate' or 'commanding: ground', or remove it."
        if self.priority and not self.asks_for_contacts:
            raise Refusal(f"this ranks contacts, and the spacecraft asks for none. {fix}", "priority")
        if self.battery and self.battery.transmit_load and not self.asks_for_contacts:
            message = f"this is drawn in contacts, and the spacecraft asks for none. {fix}"
            raise Refusal(message, "battery", "transmit_load")
        return self

    @property
    def asks_for_contacts(self) -> bool:
        """Antennas are all that spacecraft share on the ground. One that asks for none affects no other."""
        return self.downlink_rate is not None or self.commanding == "ground"


class Outage(Section):
    at: When
    duration: Span | None = None
    until: When | None = None

    @model_validator(mode="after")
    def _has_one_end(self) -> Self:
        if self.duration is None and self.until is None:
            raise Refusal("the outage has no end. Add a 'duration', or an 'until' time.")
        if self.duration is not None and self.until is not None:
            raise Refusal("'duration' and 'until' both say when the outage ends. Keep one.", "until")
        return self

    def span_s(self, start: Instant) -> tuple[float, float]:
        from_s = seconds_since(start, self.at)
        to_s = from_s + (self.duration or 0.0) if self.until is None else seconds_since(start, self.until)
        return on_clock(from_s), on_clock(to_s)


class AntennaKeys(Section):
    """Of a station."""

    antennas: Annotated[int, Field(ge=1, le=MOST_ANTENNAS)] = 1
    setup_time: Duration = 0.0
    min_contact: Duration = 60.0
    outages: Annotated[tuple[Outage, ...], Listed, Field(max_length=MOST_OUTAGES)] = ()


class TargetEntry(SiteKeys):
    min_elevation: Elevation = math.radians(45)
    daylight: bool = False
    min_sun_elevation: Elevation | None = None
    data: Data | None = None
    spacecraft: Annotated[tuple[Name, ...], OneOrMany, Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _sun_needs_daylight(self) -> Self:
        if self.min_sun_elevation is not None and not self.daylight:
            raise Refusal("this counts only with 'daylight: true'. Add that, or remove it.", "min_sun_elevation")
        return self

    @property
    def least_sun_elevation(self) -> float:
        return (self.min_sun_elevation or 0.0) if self.daylight else -math.inf

    def is_for(self, spacecraft: str) -> bool:
        return self.spacecraft is None or any(matches(spacecraft, pattern) for pattern in self.spacecraft)


def matches(name: str, pattern: str) -> bool:
    return name == pattern or fnmatchcase(name, pattern)


class TargetKeys(Section):
    """Of the scenario."""

    targets: Annotated[tuple[TargetEntry, ...], Listed, Field(max_length=MOST_TARGETS)] = ()
