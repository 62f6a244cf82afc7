"""Months of electric thrust, against a coast of the same length. Exits with 1 if a target is missed.

    python benchmarks/spiral.py

The spiral climbs from 500 km at 28.5 degrees to GEO under the full forces, flipping its yaw twice a revolution.
Its memory is set against a short spiral that also arrives, because arriving loads SciPy's solvers.
"""

import sys
import tempfile
from datetime import UTC, datetime
from pathlib import Path

from workload import SATOPS, measure, write_scenario

START, DAYS, SHORT_DAYS = datetime(2026, 8, 22, tzinfo=UTC), 180, 30
MOST_TIME_RATIO, MOST_MEMORY_RATIO = 4.0, 1.1
SATELLITE = {
    "orbit": {"altitude": "500 km", "inclination": 28.5},
    "dry_mass": "100 kg",
    "propellant": "200 kg",
    "engine": {"isp": "1500 s", "thrust": "100 mN"},
    "drag": {"area": "1 m2"},
    "radiation": {"area": "2 m2"},
}
SPIRAL = {"plan": [{"at": "0 s", "spiral": {"altitude": "35786 km", "inclination": 0}}]}
SHORT_SPIRAL = {"plan": [{"at": "0 s", "spiral": {"altitude": "1500 km", "inclination": 27.5}}]}


def flown(folder, name, days, keys):
    scenario = write_scenario(folder / f"{name}.yaml", START, days, [SATELLITE | keys])
    return measure(SATOPS, "run", scenario, "--db", folder / f"{name}.db")


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        flown(folder, "warm", SHORT_DAYS, SHORT_SPIRAL)
        coast, short = flown(folder, "coast", DAYS, {}), flown(folder, "short", SHORT_DAYS, SHORT_SPIRAL)
        whole = flown(folder, "whole", DAYS, SPIRAL)
    time_ratio, memory_ratio = whole.cpu_s / coast.cpu_s, whole.memory_mb / short.memory_mb
    print(f"{DAYS} days: the spiral takes {whole.cpu_s:.1f} s and {whole.memory_mb:.0f} MB")
    print(f"CPU time against a coast in low orbit: {time_ratio:.2f} (at most {MOST_TIME_RATIO})")
    print(f"memory against a short spiral: {memory_ratio:.2f} (at most {MOST_MEMORY_RATIO})")
    return int(time_ratio > MOST_TIME_RATIO or memory_ratio > MOST_MEMORY_RATIO)


if __name__ == "__main__":
    sys.exit(main())
