"""A porkchop of 200 by 200 dates against lamberthub, in CPU time. Exits with 1 if the two disagree.

    pip install -e '.[test]'
    python benchmarks/porkchop.py

lamberthub's Izzo solver is timed once compiled, on every seventh date, with the planets' states in hand.
"""

import os
import subprocess
import sys
import time
from datetime import datetime

import numpy as np
from lamberthub import izzo2015
from skyfield.framelib import ecliptic_J2000_frame

from simulator import planning
from simulator.astro.bodies import de421
from simulator.astro.time import timescale
from simulator.planning.planets import SUN_MU

FIRST, LAST = "2026-08-01", "2027-02-01"
SAMPLE = slice(None, None, 7)
AGREEMENT = 1e-6  # of C3


def places(body, dates):
    """Seconds, position and velocity on the ecliptic's axes, about which lamberthub's prograde turns."""
    for date in map(datetime.fromisoformat, dates[SAMPLE]):
        place = (de421()[body] - de421()["sun"]).at(timescale().from_datetime(date))
        position, velocity = place.frame_xyz_and_velocity(ecliptic_J2000_frame)
        yield date.timestamp(), position.km, velocity.km_per_s


def timed(work):
    work()
    start = time.process_time()
    return work(), time.process_time() - start


def command_seconds():
    words = f"-m simulator plan porkchop --to mars --depart-from {FIRST} --depart-until {LAST}".split()
    subprocess.run([sys.executable, *words], check=True, capture_output=True)
    return os.times().children_user + os.times().children_system


def main():
    window, ours_s = timed(lambda: planning.porkchop("mars", *map(datetime.fromisoformat, (FIRST, LAST))))
    leaving, arriving = list(places("earth", window.departures_utc)), list(places("mars", window.arrivals_utc))
    grid = window.c3_grid_km2_s2[SAMPLE, SAMPLE]
    trips = [(leaving[column], arriving[row]) for row, column in np.argwhere(np.isfinite(grid))]
    found, peer_s = timed(lambda: [izzo2015(SUN_MU, r1, r2, t2 - t1)[0] for (t1, r1, _), (t2, r2, _) in trips])
    c3 = ((np.array(found) - [home[2] for home, _ in trips]) ** 2).sum(axis=1)
    error = np.abs(c3 / grid[np.isfinite(grid)] - 1).max()
    peer_s *= np.isfinite(window.c3_grid_km2_s2).sum() / len(trips)
    print(f"grid: {ours_s:.3f} s, {peer_s / ours_s:.0f} times as fast as lamberthub; C3 differs by {error:.1e} at most")
    print(f"whole command: {command_seconds():.2f} s")
    return int(not error < AGREEMENT)


if __name__ == "__main__":
    sys.exit(main())
