"""Requests and stations in seconds, and the best choice of whole passes by integer programming."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from simulator.operations.ground.board import Facility, Request
from simulator.operations.ground.chains import Terms
from simulator.operations.ground.occupancy import Occupancy

S = 1_000_000
HOUR, DAY = 3600 * S, 86400 * S


def station(antennas=1, setup_s=120, shortest_s=60, outages=()):
    return Facility(antennas, Terms(setup_s * S, max(shortest_s * S, 1)), Occupancy(outages))


def asks(craft, from_s, to_s, at=0, priority=0):
    return Request(from_s * S, to_s * S, craft, at, priority, to_s - from_s >= 43200)


def best_whole_passes_s(requests, facility):
    """At the start of each pass, at most one chosen pass holds the antenna or has just left it."""
    setup, shortest = facility.terms
    usable = [
        each
        for each in requests
        if each.end - each.start >= shortest and facility.outages.free(each.start, each.end) == [each[:2]]
    ]
    if not usable:
        return 0.0
    starts, ends = np.array([each[:2] for each in usable]).T
    holds = (starts <= starts[:, None]) & (starts[:, None] < ends + setup)
    lengths_s = (ends - starts) / S
    found = milp(
        -lengths_s,
        constraints=LinearConstraint(holds.astype(float), ub=1),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    return float(lengths_s @ np.rint(found.x))
