"""Twelve years of one satellite's history, beside Skyfield's search for its passes over one station.

Run `python benchmarks/replay.py`. satops also logs every eclipse and switch, the track, and detected maneuvers.
"""

import tempfile
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

from peers import skyfield_rate
from sgp4.api import Satrec
from workload import SATOPS, catalog_from, measure, tle_lines

from simulator.astro.constants import DAY, TAU

DAYS = round(12 * 365.25)


def daily_sets(last):
    """A set for each day up to `last`, moved by SGP4's own secular rates."""
    model = Satrec.twoline2rv(*tle_lines(last, 1))
    for day in range(-DAYS, 1):
        minutes = day * 1440
        yield replace(
            last,
            epoch=last.epoch.after(day * DAY),
            raan=(last.raan + model.nodedot * minutes) % TAU,
            arg_perigee=(last.arg_perigee + model.argpdot * minutes) % TAU,
            mean_anomaly=(last.mean_anomaly + model.mdot * minutes) % TAU,
        )


def main():
    catalog = catalog_from(None)
    sets = list(daily_sets(replace(catalog.low(1)[0], bstar=0.0)))
    with tempfile.TemporaryDirectory() as folder:
        history = Path(folder, "history.tle")
        history.write_text("".join("\n".join(tle_lines(each, 1)) + "\n" for each in sets))
        command = SATOPS, "replay", history, "--station", "47.88,11.08", "--db", Path(folder, "log.db")
        measure(*command, "--duration", "1 d")  # compiles, if need be
        costs = {"with its track": measure(*command), "track off": measure(*command, "--track-step", "off")}
    peer_s = DAYS / skyfield_rate(sets[-30:], catalog.start - timedelta(1), 1)
    print(f"Skyfield, passes alone, a set at a time: {peer_s:.1f} s of CPU, from a sample")
    for label, cost in costs.items():
        ratio = peer_s / cost.cpu_s
        print(f"satops replay, {label}: {cost.cpu_s:.1f} s, {cost.memory_mb:.0f} MB, {ratio:.1f} times as fast")


if __name__ == "__main__":
    main()
