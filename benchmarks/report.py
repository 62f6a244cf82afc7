"""The report of a year and of a thousand satellites: its size, and its CPU time against the run's.

    python benchmarks/report.py [FOLDER]

The pages are kept in FOLDER, if one is given. Exits with 1 if a page is too large.
"""

import sys
import tempfile
from pathlib import Path

from workload import SATOPS, catalog_from, measure, without_drag, write_catalog, write_scenario

MOST_MB = 15
TANK = {"dry_mass": "200 kg", "propellant": "50 kg", "engine": {"isp": "220 s"}}
KEPT = [
    {
        "name": "Low",
        "orbit": {"altitude": "420 km", "inclination": 97},
        "drag": {"area": "1 m2", "cd": 2.2},
        "rules": [{"keep_altitude": {"altitude": "420 km", "tolerance": "1 km"}}],
        **TANK,
    },
    {
        "name": "High",
        "orbit": {"longitude": 9},
        "radiation": {"area": "5 m2", "cr": 1.3},
        "rules": [{"keep_slot": {"longitude": 9, "tolerance": 0.05}}],
        **TANK,
    },
]


def main(folder):
    catalog = catalog_from(None)
    fleet = [{"orbit": {"file": str(write_catalog(folder / "fleet.tle", without_drag(catalog.low(1000))))}}]
    cases = {"year": (365, KEPT), "fleet": (7, fleet)}
    print(f"{'':<14}{'page, MB':>10}{'report, s':>11}{'run, s':>9}{'ratio':>8}{'memory, MB':>12}")
    largest_mb = 0.0
    for name, (days, spacecraft) in cases.items():
        db, page = folder / f"{name}.db", folder / f"{name}.html"
        run = measure(
            SATOPS, "run", write_scenario(folder / f"{name}.yaml", catalog.start, days, spacecraft), "--db", db
        )
        report = measure(SATOPS, "report", db, "--output", page)
        size_mb = page.stat().st_size / 1e6
        largest_mb = max(largest_mb, size_mb)
        costs = f"{report.cpu_s:>11.1f}{run.cpu_s:>9.1f}{report.cpu_s / run.cpu_s:>8.2f}{report.memory_mb:>12.0f}"
        print(f"{name:<14}{size_mb:>10.1f}{costs}", flush=True)
    return int(largest_mb >= MOST_MB)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Path(sys.argv[1] if sys.argv[1:] else scratch).resolve()))
