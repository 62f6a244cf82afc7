"""What contacts, recorders and batteries add to a run. Exits with 1 if the target is missed.

    python benchmarks/ground.py [CATALOG]

200 satellites, 10 stations and 7 days, with no track, so that little else dilutes the cost. The times
are CPU seconds of `simulator.run`, from the scenario file to the finished log, with a warm cache.
"""

import sys
import tempfile
import time
from itertools import count
from pathlib import Path

from workload import STATIONS, catalog_from, without_drag, write_catalog, write_scenario

import simulator

SATELLITES, DAYS, REPEATS = 200, 7, 3
MOST_RATIO = 10
ON_BOARD = {
    "downlink_rate": "150 Mbit/s",
    "recorder": {"capacity": "64 Gbit", "fill_rate": "2 Mbit/s"},
    "battery": {"capacity": "150 Wh", "solar_power": "130 W", "load": "60 W", "transmit_load": "40 W"},
}


def main(catalog):
    with tempfile.TemporaryDirectory() as name:
        folder, numbers = Path(name), count()
        orbit = {"file": str(write_catalog(folder / "fleet.tle", without_drag(catalog.low(SATELLITES))))}

        def fly(keys, **station_keys):
            stations = [{"name": n, "latitude": a, "longitude": b, **station_keys} for n, (a, b) in STATIONS.items()]
            fleet = [{"orbit": orbit, **keys}]
            scenario = write_scenario(folder / "scenario.yaml", catalog.start, DAYS, fleet, stations=stations)
            costs = []
            for _ in range(REPEATS):
                began = time.process_time()
                log = simulator.run(scenario, folder / f"{next(numbers)}.db")
                costs.append(time.process_time() - began)
            return min(costs), log

        bare_s, log = fly({})
        print(f"passes only                    {bare_s:.2f} s, {log.sql('select count(*) from passes')[0][0]:,} passes")
        ratios = []
        for antennas, setup in ((1, "2 min"), (1, "0 s"), (4, "2 min")):
            cost_s, log = fly(ON_BOARD, antennas=antennas, setup_time=setup)
            ratios.append(cost_s / bare_s)
            contacts = log.sql("select count(*) from contacts")[0][0]
            label = f"antennas: {antennas}, setup_time: {setup}"
            print(f"{label:<30} {cost_s:.2f} s, {contacts:,} contacts, {ratios[-1]:.1f} times")
    print(f"the target is at most {MOST_RATIO} times")
    return 0 if max(ratios) <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main(catalog_from(sys.argv[1] if len(sys.argv) > 1 else None)))
