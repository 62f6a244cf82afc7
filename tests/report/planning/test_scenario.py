"""The scenario that `plan --scenario` writes, flown, agrees with the plan."""

import json
import math
import re
from pathlib import Path

import numpy as np
import pytest

import simulator
from simulator.astro.constants import EARTH_RADIUS
from simulator.astro.elements import Elements

START = "2026-08-22T00:00:00Z"  # in place of today, so that every day tests the same flight
ENGINE = " --mass 2000kg --isp 320s"
STATE = "select x_km, y_km, z_km, vx_km_s, vy_km_s, vz_km_s from track"


@pytest.fixture
def plan_and_fly(satops):
    def plan_and_fly(command):
        done = satops("plan", *command.split(), "--scenario", "plan.yaml", "--format", "json")
        assert done.code == 0, done.err
        return json.loads(done.out), simulator.run(simulator.load("plan.yaml", {"start": START}), "log.db")

    return plan_and_fly


def burns_of(log):
    return log.sql("select t_s, dv_m_s, propellant_kg, duration_s from burns order by t_s")


def last_orbit(log):
    return Elements.from_state(np.array(log.sql(f"{STATE} order by t_s desc limit 1")[0]))


@pytest.mark.parametrize(
    "command",
    [
        "hohmann --from 185.2km --to 35786.2km --from-inclination 28.5 --to-inclination 5",
        "hohmann --from 2000km --to 500km --to-inclination 10",
        "bielliptic --from 300km --to 100000km --via 300000km",
        "bielliptic --from 300km --to geo --via 80000km --from-inclination 51.6 --to-inclination 0",
        "one-tangent --from 322km --to 35860km --semi-major-axis 49000km",
        "one-tangent --from 300km --to geo --angle 120 --from-inclination 28.5 --to-inclination 0",
        "one-tangent --from geo --to 1000km --angle 150 --to-inclination 20",
        "plane-change --altitude 400km --from-inclination 51.6 --to-inclination 60 --raan-change 10",
        "phase --altitude 550km --angle 30 --within 2d",
        "phase --altitude 550km --angle -100 --within 10h",
        "relocate --from-longitude 89.5W --to-longitude 137.2W --within 20d",
        "dispose --altitude geo",
    ],
)
def test_the_flown_burns_and_the_final_orbit_are_those_planned(plan_and_fly, command):
    plan, log = plan_and_fly(command + ENGINE)
    burns, final = burns_of(log), last_orbit(log)
    assert [burn.dv_m_s for burn in burns] == pytest.approx([burn["dv_m_s"] for burn in plan["burns"]], abs=0.01)
    assert burns[-1].t_s - burns[0].t_s == pytest.approx(plan["time_s"], abs=1)
    assert sum(burn.propellant_kg for burn in burns) == pytest.approx(plan["propellant_kg"], abs=0.01)
    assert final.semi_major_axis == pytest.approx(plan["orbits"][-1]["semi_major_axis_km"], abs=0.01)
    assert final.eccentricity < 1e-6
    # The track is in GCRF, whose equator is 0.15 degree from that of the date.
    assert math.degrees(final.inclination) == pytest.approx(plan["orbits"][-1]["inclination_deg"], abs=0.16)


def test_a_relocation_ends_over_the_new_slot(plan_and_fly):
    _, log = plan_and_fly("relocate --from-longitude 170E --to-longitude 175W --within 6d")
    assert log.sql("select longitude_deg from track order by t_s desc")[0][0] == pytest.approx(-175, abs=0.01)


def test_a_flown_spiral_costs_and_lasts_what_edelbaum_says(plan_and_fly):
    ends = "--from 500km --to 2000km --from-inclination 30 --to-inclination 25"
    plan, log = plan_and_fly(f"spiral {ends} --thrust 1N --mass 500kg --isp 1800s")
    burns = burns_of(log)
    assert sum(burn.dv_m_s for burn in burns) == pytest.approx(plan["total_dv_m_s"], rel=0.01)
    assert sum(burn.duration_s for burn in burns) == pytest.approx(plan["time_s"], rel=0.01)
    assert last_orbit(log).altitude == pytest.approx(2000, abs=1)


def test_a_disposal_in_sunlight_costs_what_was_planned(plan_and_fly):
    plan, log = plan_and_fly("dispose --altitude geo --area 60m2 --cr 1.5 --mass 1500kg")
    assert sum(burn.dv_m_s for burn in burns_of(log)) == pytest.approx(plan["total_dv_m_s"], rel=0.01)


def test_a_disposal_from_low_orbit_reenters_when_planned(plan_and_fly):
    plan, log = plan_and_fly("dispose --altitude 600km")
    (burn,) = burns_of(log)
    assert burn.dv_m_s == pytest.approx(plan["total_dv_m_s"], abs=0.01)
    assert log.show("events", kind="reentry")[0].t_s - burn.t_s == pytest.approx(plan["time_s"], abs=0.1)


def test_the_chosen_lambert_solution_reaches_the_final_position(plan_and_fly):
    plan, log = plan_and_fly("lambert --r1 7000,0,0km --r2 -4000,9000,2000km --time 4h --solution 4")
    state = log.sql(f"{STATE} where t_s = 14400")[0]
    assert state[:3] == pytest.approx((-4000, 9000, 2000), abs=1e-3)
    assert sum(burn.dv_m_s for burn in burns_of(log)) == pytest.approx(plan["solutions"][3]["total_dv_m_s"])
    assert last_orbit(log).eccentricity < 1e-6


def test_a_flown_rendezvous_misses_by_what_the_plan_admits(plan_and_fly):
    plan, log = plan_and_fly("rendezvous --altitude 400km --position -100,-2000,50m --time 40min")
    chaser, target = (np.array(row) for row in log.sql(f"{STATE} where t_s = 2400 order by spacecraft"))
    assert math.dist(chaser[:3], target[:3]) == pytest.approx(plan["miss_km"], abs=1e-5)
    assert plan["miss_km"] < 0.01
    assert math.dist(chaser[3:], target[3:]) < 1e-5
    assert math.hypot(*target[:3]) == pytest.approx(EARTH_RADIUS + 400)


def test_the_action_that_a_rendezvous_scenario_offers_stops_at_the_offset(satops, fly):
    command = "plan rendezvous --altitude 400km --position 0,-20,0km --time 1h --offset 0,-50,0m --scenario a.yaml"
    satops(*command.split())
    text = re.sub(r".*burn: .*\n", "", Path("a.yaml").read_text()).replace("# - {", "  - {")
    log = fly(re.sub("start: .*\nduration: .*", f"start: {START}\nduration: 25 h", text))
    chaser, target = (np.array(row) for row in log.sql(f"{STATE} where t_s = 86400 order by spacecraft"))
    behind = target[:3] - 0.05 * target[3:] / np.linalg.norm(target[3:])
    assert math.dist(chaser[:3], behind) < 0.01
