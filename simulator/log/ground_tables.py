"""The tables of antennas, contacts, looks and what is on board."""

from sqlalchemy import Float, Index, Integer, Text

from simulator.log.tables import columns, key, keyed_table, metadata

__all__ = ["metadata"]

antennas = keyed_table("_antennas", key("station"), key("antenna"), *columns(Float, "setup_s min_contact_s"))
outages = keyed_table("_outages", key("station"), key("start_s", Float), *columns(Float, "end_s"))
contacts = keyed_table(
    "_contacts",
    key("start_s", Float),
    key("spacecraft"),
    *columns(Integer, "station antenna event_id"),
    *columns(Float, "end_s downlinked_bits"),
    *columns(Float, "mean_delay_s max_delay_s", nullable=True),
    Index("_contacts_by_spacecraft", "run_id", "spacecraft"),
)
onboard = keyed_table(
    "_onboard",
    key("spacecraft"),
    key("t_s", Float),
    *columns(Float, "made_bits sent_bits stored_bits lost_bits battery_wh", nullable=True),
)
targets = keyed_table(
    "_targets",
    key("name", Text),
    *columns(Float, "latitude_deg longitude_deg altitude_m min_elevation_deg"),
    *columns(Float, "min_sun_elevation_deg", nullable=True),
)
looks = keyed_table(
    "_looks",
    key("target", Text),
    key("t_s", Float),
    key("spacecraft"),
    *columns(Integer, "event_id"),
    *columns(Float, "elevation_deg sun_elevation_deg bits lost_bits"),
)
# When the last bit of a look reached the ground.
deliveries = keyed_table(
    "_deliveries",
    key("target", Text),
    key("t_s", Float),
    key("spacecraft"),
    *columns(Integer, "station"),
    *columns(Float, "delivered_s"),
)
