"""What `show` has ready about contacts, data, power and looks."""

from simulator.log.topic import NOT_AN_EDGE, Topic

GROUND_TOPICS = {
    "contacts": Topic(
        "contacts: passes, or parts of them, that got an antenna",
        "SELECT * FROM contacts {where} ORDER BY start_s, event_id",
        ("spacecraft", "station"),
        ("start_s", "end_s"),
        "spacecraft station antenna start_utc end_utc duration_s downlinked_bits",
    ),
    "bookings": Topic(
        "contacts against passes, for each spacecraft and station",
        f"""SELECT spacecraft, station, passes, contacts, denied, pass_s, contact_s,
            100 * contact_s / pass_s AS booked_percent
        FROM (
            SELECT spacecraft, station, sum(what = 'pass') AS passes, sum(what = 'contact') AS contacts,
                sum(what = 'denied') AS denied, total(iif(what = 'pass', duration_s, 0)) AS pass_s,
                total(iif(what = 'contact', duration_s, 0)) AS contact_s
            FROM (
                SELECT run_id, spacecraft, station, 'pass' AS what, duration_s FROM passes
                UNION ALL SELECT run_id, spacecraft, station, 'contact', duration_s FROM contacts
                UNION ALL SELECT run_id, spacecraft, station, 'denied', 0 FROM events
                WHERE kind = 'contact_denied' AND {NOT_AN_EDGE}
            ) {{where}} GROUP BY spacecraft, station
        ) WHERE contacts + denied > 0 ORDER BY spacecraft, station""",
        ("spacecraft", "station"),
    ),
    "antennas": Topic(
        "how much each antenna was used, of the time that it was in service",
        """SELECT station, antenna, coalesce(contacts, 0) AS contacts, coalesce(contact_s, 0.0) AS contact_s, outage_s,
            100 * coalesce(contact_s, 0.0) / nullif(max(reached_s - outage_s, 0), 0) AS used_percent,
            coalesce(bits, 0.0) AS downlinked_bits
        FROM (
            SELECT a.*, r.reached_s, (
                SELECT total(max(min(o.end_s, r.reached_s) - o.start_s, 0)) FROM outages o
                WHERE (o.run_id, o.station) = (a.run_id, a.station)
            ) AS outage_s FROM antennas a JOIN _runs r ON r.id = a.run_id
        ) LEFT JOIN (
            SELECT station, antenna, count(*) AS contacts, total(duration_s) AS contact_s,
                total(downlinked_bits) AS bits
            FROM contacts WHERE run_id = :run GROUP BY station, antenna
        ) USING (station, antenna) {where} ORDER BY station, antenna""",
        ("station",),
    ),
    "outages": Topic(
        "when stations were out of service",
        "SELECT * FROM outages {where} ORDER BY start_s, station",
        ("station",),
        ("start_s", "end_s"),
        "station start_utc end_utc duration_s",
    ),
    "data": Topic(
        "data made, delivered, still stored and lost, for each recorder",
        """SELECT spacecraft, made_bits, sent_bits AS delivered_bits, stored_bits, lost_bits,
            100 * lost_bits / nullif(made_bits, 0) AS lost_percent
        FROM (
            SELECT s.run_id, s.number, s.name AS spacecraft, made_bits, sent_bits, stored_bits, lost_bits
            FROM _spacecraft s JOIN _onboard o ON (o.run_id, o.spacecraft) = (s.run_id, s.number) AND o.t_s = (
                SELECT max(t_s) FROM _onboard WHERE (run_id, spacecraft) = (s.run_id, s.number)
            ) WHERE made_bits IS NOT NULL
        ) {where} ORDER BY number""",
        ("spacecraft",),
    ),
    "delays": Topic(
        "the delay from capture to ground, over the bits that each spacecraft delivered",
        """SELECT spacecraft, total(downlinked_bits) AS delivered_bits,
            total(mean_delay_s * downlinked_bits) / total(downlinked_bits) AS mean_delay_s,
            max(max_delay_s) AS max_delay_s
        FROM (SELECT * FROM contacts WHERE mean_delay_s IS NOT NULL) {where} GROUP BY spacecraft ORDER BY spacecraft""",
        ("spacecraft", "station"),
        ("start_s", "end_s"),
    ),
    "looks": Topic(
        "looks at targets, and when their data reached the ground",
        "SELECT * FROM looks {where} ORDER BY event_id",
        ("spacecraft", "station"),
        ("t_s", "t_s"),
        "spacecraft target utc elevation_deg bits lost_bits station delay_s",
    ),
    "revisits": Topic(
        "the time between looks at each target, and the delay until their data was down",
        """SELECT name AS target, count(t_s) AS looks, min(t_s) AS first_look_s, avg(gap_s) AS mean_revisit_s,
            max(gap_s) AS max_revisit_s, count(delay_s) AS delivered, avg(delay_s) AS mean_delay_s,
            max(delay_s) AS max_delay_s
        FROM (SELECT name FROM targets WHERE run_id = :run) LEFT JOIN (
            SELECT target, t_s, delay_s, t_s - lag(t_s) OVER (PARTITION BY target ORDER BY t_s) AS gap_s
            FROM looks {where}
        ) ON target = name GROUP BY name ORDER BY name""",
        ("spacecraft",),
        ("t_s", "t_s"),
    ),
    "onboard": Topic(
        "the curves of recorders and batteries, which are straight between rows",
        "SELECT * FROM onboard {where} ORDER BY spacecraft, t_s",
        ("spacecraft",),
        ("t_s", "t_s"),
        "spacecraft utc stored_bits lost_bits battery_wh",
    ),
}
