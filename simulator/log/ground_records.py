"""The rows that the ground segment hands to the writer."""

from dataclasses import dataclass

from simulator.log.records import Row


@dataclass(frozen=True)
class AntennaRow(Row):
    TABLE = "_antennas"
    station: int
    antenna: int
    setup_s: float
    min_contact_s: float


@dataclass(frozen=True)
class OutageRow(Row):
    TABLE = "_outages"
    station: int
    start_s: float
    end_s: float


@dataclass(frozen=True)
class ContactRow(Row):
    TABLE = "_contacts"
    event: int
    spacecraft: int
    station: int
    antenna: int
    start_s: float
    end_s: float
    downlinked_bits: float
    mean_delay_s: float | None
    max_delay_s: float | None


@dataclass(frozen=True)
class OnboardRow(Row):
    TABLE = "_onboard"
    spacecraft: int
    t_s: float
    made_bits: float | None
    sent_bits: float | None
    stored_bits: float | None
    lost_bits: float | None
    battery_wh: float | None


@dataclass(frozen=True)
class TargetRow(Row):
    TABLE = "_targets"
    name: str
    latitude_deg: float
    longitude_deg: float
    altitude_m: float
    min_elevation_deg: float
    min_sun_elevation_deg: float | None


@dataclass(frozen=True)
class LookRow(Row):
    TABLE = "_looks"
    event: int
    spacecraft: int
    target: str
    t_s: float
    elevation_deg: float
    sun_elevation_deg: float
    bits: float
    lost_bits: float


@dataclass(frozen=True)
class DeliveryRow(Row):
    TABLE = "_deliveries"
    spacecraft: int
    target: str
    t_s: float
    station: int
    delivered_s: float
