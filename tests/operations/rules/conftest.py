"""One spacecraft with rules, and what they did."""

import json
from typing import Any, NamedTuple

import pytest


class Firing(NamedTuple):
    t_s: float
    cause: str | None
    detail: dict[str, Any]


@pytest.fixture
def flown(fly):
    """Flies `Sat` on an ellipse under two-body motion, unless its keys say otherwise."""

    def flown(*rules, duration="1 d", track_step="off", stations=(), processes=(), **keys):
        orbit = {"semi_major_axis": "8000 km", "eccentricity": 0.1, "inclination": 60, "arg_perigee": 40}
        craft = {"name": "Sat", "orbit": orbit, "propagator": "two-body", "rules": rules} | keys
        run = {"start": "2025-03-01T00:00:00Z", "duration": duration, "track_step": track_step, "stations": stations}
        return fly(run | {"spacecraft": [craft]}, processes=processes)

    return flown


@pytest.fixture
def logged():
    def logged(log, kind="rule_fired"):
        rows = log.sql(
            "select e.t_s, c.kind, e.detail from events e left join events c on c.id = e.cause_id "
            "and c.run_id = e.run_id where e.run_id = :run and e.kind = :kind order by e.id",
            {"kind": kind},
        )
        return [Firing(t_s, cause, json.loads(detail or "{}")) for t_s, cause, detail in rows]

    return logged
