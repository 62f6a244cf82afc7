"""What the benchmarks fly, and how a whole process is measured."""

import json
import math
import os
import random
import subprocess
import sys
import time
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from sgp4.api import WGS72, Satrec
from sgp4.exporter import export_tle

import simulator
from simulator.astro.constants import DAY, EARTH_RADIUS, MU, TAU
from simulator.astro.time import Instant
from simulator.propagation.element_set import ElementSet

MIN_ELEVATION_DEG = 5
STATIONS = {
    "Svalbard": (78.23, 15.39),
    "Fairbanks": (64.86, -147.85),
    "Weilheim": (47.88, 11.08),
    "Wallops": (37.94, -75.46),
    "Hawaii": (19.01, -155.66),
    "Singapore": (1.40, 103.83),
    "Hartebeesthoek": (-25.89, 27.69),
    "Dongara": (-29.05, 115.35),
    "Punta Arenas": (-52.94, -70.87),
    "Troll": (-72.01, 2.53),
}
ACTIVE_SATELLITES = 16_069
SATOPS = str(Path(sys.executable).with_name("satops"))


class Catalog(NamedTuple):
    start: datetime
    sets: list[ElementSet]

    def low(self, count):
        """A fixed sample of the satellites that stay between 300 and 2,000 km, repeated if there are too few."""
        low = [each for each in self.sets if 11.3 < each.mean_motion * DAY / TAU < 15.9 and each.eccentricity < 0.02]
        random.Random(1).shuffle(low)
        return [low[k % len(low)] for k in range(count)]


def catalog_from(path):
    """Any orbit file that satops reads element sets from; with no path, a made-up one like today's sky."""
    if path is None:
        start = datetime(2026, 8, 22, tzinfo=UTC)
        generator = random.Random(1)
        return Catalog(start, [_made_up(generator, Instant.from_datetime(start)) for _ in range(ACTIVE_SATELLITES)])
    fleet = simulator.load({"start": "2026-01-01", "duration": "1 s", "spacecraft": [{"orbit": {"file": path}}]})
    sets = [max(craft.orbit.sets, key=lambda each: each.epoch) for craft in fleet.spacecraft]
    middle = sorted(each.epoch for each in sets)[len(sets) // 2].to_datetime()
    return Catalog(middle.replace(hour=0, minute=0, second=0, microsecond=0), sets)


def _made_up(generator, epoch):
    shells = [(550, 0, 53), (500, 0, 43), (560, 0, 97.6), (1200, 0, 87.9), (20200, 0.005, 55), (35786, 0, 1)]
    [(altitude, e, inclination)] = generator.choices([*shells, (20200, 0.72, 63.4)], [42, 20, 26, 7, 1, 3.7, 0.3])
    motion = math.sqrt(MU / (EARTH_RADIUS + altitude + generator.uniform(-40, 40)) ** 3)
    angles = (generator.uniform(0, TAU) for _ in range(3))
    return ElementSet(epoch, motion, e + generator.uniform(1e-4, 2e-3), math.radians(inclination), *angles, 1e-4)


def tle_lines(elements, number):
    model = Satrec()
    days = elements.epoch.unix_us / 1e6 / DAY + 7306
    shape = elements.eccentricity, elements.arg_perigee, elements.inclination, elements.mean_anomaly
    model.sgp4init(WGS72, "i", number, days, elements.bstar, 0, 0, *shape, elements.mean_motion * 60, elements.raan)
    return export_tle(model)


def write_catalog(path, sets):
    path.write_text("".join("\n".join(tle_lines(each, k + 1)) + "\n" for k, each in enumerate(sets)))
    return path


def write_stations(path):
    path.write_text("name,latitude,longitude\n" + "".join(f"{name},{a},{b}\n" for name, (a, b) in STATIONS.items()))
    return path


def write_scenario(path, start, days, spacecraft, **keys):
    stations = [{"name": name, "latitude": a, "longitude": b} for name, (a, b) in STATIONS.items()]
    scenario = {"start": start.isoformat(), "duration": f"{days} d", "track_step": "off", "stations": stations}
    path.write_text(json.dumps(scenario | {"spacecraft": spacecraft} | keys))
    return path


def without_drag(sets):
    """So that a long run keeps its whole fleet."""
    return [replace(each, bstar=0.0) for each in sets]


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    memory_mb: float


def measure(*command, repeats=1):
    """The least cost of a whole process, with its output thrown away."""
    costs = []
    for _ in range(repeats):
        began = time.perf_counter()
        # A small go-between, because a forked child's peak memory starts at its parent's.
        process = subprocess.run([sys.executable, "-S", "-c", _MEASURER, *map(str, command)], capture_output=True)
        status, cpu_s, kilobytes = process.stdout.split()
        if int(status):
            raise RuntimeError(f"{command} failed: {process.stderr.decode()}")
        costs.append(Cost(float(cpu_s), time.perf_counter() - began, int(kilobytes) / 1024))
    return min(costs)


_MEASURER = f"""
import os, sys
quiet = [(os.POSIX_SPAWN_OPEN, 1, {os.devnull!r}, os.O_WRONLY, 0)]
_, status, used = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ, file_actions=quiet), 0)
print(status, used.ru_utime + used.ru_stime, used.ru_maxrss)
"""
