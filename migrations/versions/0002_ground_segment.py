"""Antennas, contacts, looks at targets, and what is on board."""

from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # A released migration never changes, so its way to spell tables and views is safe to build on.
    first = op.get_context().script.get_revision("0001").module
    table, instant, named = first.table, first.instant, first.named
    table("_antennas", "run_id station antenna", "int run_id station antenna", "real setup_s min_contact_s")
    table("_outages", "run_id station start_s", "int run_id station", "real start_s end_s")
    table(
        "_contacts",
        "run_id start_s spacecraft",
        "int run_id",
        "real start_s",
        "int spacecraft station antenna event_id",
        "real end_s downlinked_bits",
        "real? mean_delay_s max_delay_s",
    )
    table(
        "_onboard",
        "run_id spacecraft t_s",
        "int run_id spacecraft",
        "real t_s",
        "real? made_bits sent_bits stored_bits lost_bits battery_wh",
    )
    table(
        "_targets",
        "run_id name",
        "int run_id",
        "text name",
        "real latitude_deg longitude_deg altitude_m min_elevation_deg",
        "real? min_sun_elevation_deg",
    )
    look = "run_id target t_s spacecraft", "int run_id", "text target", "real t_s"
    table("_looks", *look, "int spacecraft event_id", "real elevation_deg sun_elevation_deg bits lost_bits")
    table("_deliveries", *look, "int spacecraft station", "real delivered_s")
    op.create_index("_contacts_by_spacecraft", "_contacts", ["run_id", "spacecraft"])

    spacecraft, station = named("_spacecraft", "spacecraft"), named("_stations", "station")
    span = f"{instant('start_s', 'start_utc')}, {instant('end_s', 'end_utc')}, r.end_s - r.start_s AS duration_s"
    views = {
        "antennas": f"r.run_id, _stations.name AS station, r.antenna, r.setup_s, r.min_contact_s "
        f"FROM _antennas r {station}",
        "outages": f"r.run_id, _stations.name AS station, {span} FROM _outages r {station}",
        "contacts": f"""r.run_id, r.event_id, _spacecraft.name AS spacecraft, _stations.name AS station, r.antenna,
            {span}, r.downlinked_bits, r.mean_delay_s, r.max_delay_s FROM _contacts r {spacecraft} {station}""",
        "onboard": f"""r.run_id, _spacecraft.name AS spacecraft, {instant("t_s", "utc")}, r.made_bits, r.sent_bits,
            r.stored_bits, r.lost_bits, r.battery_wh FROM _onboard r {spacecraft}""",
        "targets": "run_id, name, latitude_deg, longitude_deg, altitude_m, min_elevation_deg, min_sun_elevation_deg "
        "FROM _targets",
        "looks": f"""r.run_id, r.event_id, _spacecraft.name AS spacecraft, r.target, {instant("t_s", "utc")},
            r.elevation_deg, r.sun_elevation_deg, r.bits, r.lost_bits, _stations.name AS station,
            {instant("delivered_s", "delivered_utc")}, r.delivered_s - r.t_s AS delay_s
            FROM (SELECT * FROM _looks LEFT JOIN _deliveries USING (run_id, target, t_s, spacecraft)) r
            {spacecraft} {named("_stations", "station", "LEFT JOIN")}""",
    }
    for name, select in views.items():
        op.get_bind().exec_driver_sql(f"CREATE VIEW {name} AS SELECT {select}")
