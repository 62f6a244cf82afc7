from datetime import UTC, datetime

import numpy as np
import pytest
from skyfield.framelib import itrs, true_equator_and_equinox_of_date
from skyfield.sgp4lib import TEME

from simulator.astro.bodies import de421
from simulator.astro.sky import Sky
from simulator.astro.time import Instant, timescale

START = datetime(2016, 11, 20, 7, 30, tzinfo=UTC)
TIMES = np.random.default_rng(1).uniform(-5, 70, 60) * 86400  # across a leap second and several blocks
EXACT = timescale().from_datetime(START) + TIMES / 86400


@pytest.fixture(scope="module")
def sky():
    return Sky(Instant.from_datetime(START))


@pytest.mark.parametrize(
    ("frame", "truth"), [("TOD", true_equator_and_equinox_of_date), ("TEME", TEME), ("ITRF", itrs)]
)
def test_interpolated_frames_match_skyfield_to_a_milliarcsecond(sky, frame, truth):
    difference = sky.rotations(frame, TIMES) - np.moveaxis(truth.rotation_at(EXACT), 2, 0)
    assert np.abs(difference).max() < np.radians(0.001 / 3600)


@pytest.mark.parametrize("body", ["sun", "moon"])
def test_interpolated_bodies_match_de421(sky, body):
    truth = (de421()[body] - de421()["earth"]).at(EXACT).position.km.T
    assert np.linalg.norm(getattr(sky, body)(TIMES) - truth, axis=1).max() < 0.3


def test_a_point_on_the_equator_moves_at_465_m_s(sky):
    fixed = np.array([[6378.137, 0, 0, 0, 0, 0]])
    state = sky.to_gcrf("ITRF", np.zeros(1), fixed)
    assert np.linalg.norm(state[0, 3:]) == pytest.approx(0.4651, abs=1e-4)
    assert sky.from_gcrf("ITRF", np.zeros(1), state) == pytest.approx(fixed, abs=1e-9)


def test_values_do_not_depend_on_what_was_asked_before(sky):
    sky.sun(TIMES)
    assert (Sky(sky.start).rotation("ITRF", TIMES[7]) == sky.rotation("ITRF", TIMES[7])).all()
