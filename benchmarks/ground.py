"""What contacts, recorders and batteries add to a run. Exits with 1 if the target is missed.

    python benchmarks/ground.py [CATALOG]

200 satellites, 10 stations and 7 days, with no track, so that little else dilutes the cost. Times are
CPU seconds of the whole `satops run`, with a warm cache. The ratio is also given net of the start-up.
"""

import sys
import tempfile
from pathlib import Path

from workload import SATOPS, STATIONS, catalog_from, measure, without_drag, write_catalog, write_scenario

SATELLITES, DAYS, REPEATS = 200, 7, 2
MOST_RATIO = 10
ON_BOARD = {
    "downlink_rate": "150 Mbit/s",
    "recorder": {"capacity": "64 Gbit", "fill_rate": "2 Mbit/s"},
    "battery": {"capacity": "150 Wh", "solar_power": "130 W", "load": "60 W", "transmit_load": "40 W"},
}
STATION_KEYS = (
    {"antennas": 1, "setup_time": "2 min"},
    {"antennas": 1, "setup_time": "0 s"},
    {"antennas": 4, "setup_time": "2 min"},
)


def cpu_seconds(folder, start, days, craft, station_keys):
    stations = [{"name": name, "latitude": a, "longitude": b, **station_keys} for name, (a, b) in STATIONS.items()]
    scenario = write_scenario(folder / "scenario.yaml", start, days, [craft], stations=stations)
    with tempfile.TemporaryDirectory() as logs:
        return measure(SATOPS, "run", scenario, "--db", Path(logs) / "log.db", "--workers", 1).cpu_s


def main(catalog):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bare = {"orbit": {"file": str(write_catalog(folder / "fleet.tle", without_drag(catalog.low(SATELLITES))))}}
        flights = [(0.001, bare, {}), (DAYS, bare, {}), *((DAYS, bare | ON_BOARD, keys) for keys in STATION_KEYS)]
        rounds = [[cpu_seconds(folder, catalog.start, *flight) for flight in flights] for _ in range(REPEATS)]
    start_up_s, bare_s, *costs_s = map(min, zip(*rounds, strict=True))
    print(f"passes only: {bare_s:.2f} s, of which start-up is {start_up_s:.2f} s")
    for keys, cost_s in zip(STATION_KEYS, costs_s, strict=True):
        net = (cost_s - start_up_s) / (bare_s - start_up_s)
        print(f"{keys}: {cost_s:.2f} s, {cost_s / bare_s:.1f} times ({net:.1f} net of start-up)")
    print(f"the target is at most {MOST_RATIO} times")
    return 0 if max(costs_s) <= MOST_RATIO * bare_s else 1


if __name__ == "__main__":
    sys.exit(main(catalog_from(sys.argv[1] if len(sys.argv) > 1 else None)))
