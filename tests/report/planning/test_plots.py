"""What the plots draw, and that their pages stand alone."""

import re
from datetime import datetime

import numpy as np
import pytest
from plotly.graph_objects import Figure

from simulator import planning
from simulator.report.planning.page import figure_for, page_for

TURN = {"from_inclination_deg": 28.5, "to_inclination_deg": 5}
TRANSFERS = {
    "hohmann": lambda: planning.hohmann(35786, 300, **TURN),
    "bielliptic": lambda: planning.bielliptic(300, 35786, 80000, **TURN),
    "hyperbolic": lambda: planning.one_tangent(300, 35786, -30000, **TURN),
    "spiral": lambda: planning.spiral(300, 35786, **TURN),
    "phase": lambda: planning.phase(550, 30, 86400),
    "lambert": lambda: planning.solve_lambert((7000, 0, 0), (-4000, 9000, 2000), 14400).solutions[1],
}
OTHERS = {
    "reentry": lambda: planning.dispose(600),
    "rendezvous": lambda: planning.rendezvous(400, (-1, -10, 0.5), 2400),
    "parabola": lambda: planning.state_vector(None, 1, semi_latus_rectum_km=14000),
    "radial": lambda: planning.elements((7000, 0, 0), (1, 0, 0)),
    "interplanetary": lambda: planning.interplanetary("venus"),
    "flyby": lambda: planning.flyby("jupiter", 300000),
    "porkchop": lambda: planning.porkchop("mars", datetime(2020, 5, 1), datetime(2020, 10, 1), steps=12),
    "lifetime": lambda: planning.lifetime(400, apogee_altitude_km=900, mass_kg=12, area_m2=0.1),
}


def lines_of(result):
    traces = figure_for(result).traces
    return {each["name"]: np.column_stack([each[axis] for axis in "xyz"]) for each in traces if "line" in each}


@pytest.mark.parametrize("name", TRANSFERS)
def test_the_transfer_is_drawn_from_the_first_orbit_to_the_final_one(name):
    lines = lines_of(TRANSFERS[name]())
    path = np.vstack([points for label, points in lines.items() if label.startswith("Transfer")])
    for end, orbit in ((path[0], lines["First orbit"]), (path[-1], lines["Final orbit"])):
        assert np.linalg.norm(orbit - end, axis=1).min() < 0.005 * np.linalg.norm(end)


def test_the_flyby_is_drawn_leaving_the_way_that_it_gains():
    plan = planning.flyby("jupiter", 300000, v_inf_km_s=20, approach_angle_deg=120, b_plane_angle_deg=40)
    outbound = lines_of(plan)["Outbound"]
    leaving = np.subtract(plan.velocity_after_km_s, (0, 13.058, 0)) / 20
    step = outbound[-1] - outbound[-2]
    assert step / np.linalg.norm(step) == pytest.approx(leaving, abs=0.01)
    assert np.linalg.norm(outbound[0]) == pytest.approx(71492 + 300000)


@pytest.mark.parametrize("name", [*OTHERS, "hohmann"])
def test_each_figure_is_one_that_plotly_accepts_with_no_gaps(name):
    figure = figure_for((OTHERS | TRANSFERS)[name]())
    assert len(Figure(figure.traces, figure.layout).data) == len(figure.traces)
    assert not re.search(r"\b(nan|inf)\b", repr(figure))


def test_the_page_loads_nothing_from_elsewhere():
    page = page_for(planning.hohmann(300, 800))
    markup = re.sub(r"(?s)(<script[^>]*>).*?</script>", r"\1", page)
    assert "Plotly.newPlot" in page
    assert not re.search(r"src=|href=|url\(|@import", markup)
