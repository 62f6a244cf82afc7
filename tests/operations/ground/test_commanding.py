"""Nothing happens on a spacecraft flown from the ground until a contact has carried the command."""

import numpy as np
import pytest

from tests.flights import GOES_19, ISS

WALLOPS = {"name": "Wallops", "latitude": 37.94, "longitude": -75.46, "altitude": "10 m"}
FIRST_PASS_S = 21449.82  # of the ISS, by Orekit 13.1
NUDGE = {"burn": {"prograde": "0.3 m/s"}}


def scenario(*others, site=WALLOPS, duration="1 d", **keys):
    craft = {"name": "Sat", "orbit": {"tle": ISS}, "commanding": "ground", **keys}
    span = {"start": "2026-08-22", "duration": duration, "track_step": "off"}
    return span | {"stations": [site], "spacecraft": [craft, *others]}


def causes(log, event_id):
    kinds = []
    while event_id is not None:
        [(kind, event_id)] = log.sql("SELECT kind, cause_id FROM events WHERE id = ?", [event_id])
        kinds.append(kind)
    return kinds


def test_a_plan_entry_before_the_first_contact_is_missed_and_a_later_one_flies(fly, caplog):
    log = fly(scenario(plan=[{"at": "2 h", **NUDGE}, {"at": "12 h", **NUDGE}]))
    [missed], [burn] = log.show("events", kind="command_missed"), log.show("burns")
    assert (missed.t_s, burn.t_s) == (7200, 43200)
    assert causes(log, burn.event_id) == ["burn", "plan_entry", "command_uplinked", "contact_start", "aos"]
    assert "does not happen" in caplog.text


def test_an_outage_makes_a_command_miss(fly):
    site = WALLOPS | {"outages": [{"at": "0 s", "duration": "13 h"}]}
    log = fly(scenario(site=site, plan=[{"at": "12 h", **NUDGE}]))
    assert len(log.show("events", kind="command_missed")) == 1
    assert not log.show("burns")


@pytest.mark.parametrize(("latitude", "warnings"), [(89, 1), (37.94, 0)])
def test_a_rule_that_no_contact_ever_carries_is_warned_of(fly, caplog, latitude, warnings):
    fly(scenario(site=WALLOPS | {"latitude": latitude}, rules=[{"on": "eclipse_exit", "do": NUDGE}]))
    assert caplog.text.count("never went up") == warnings


def test_a_rules_action_waits_for_the_next_contact_which_survives_the_burn(fly):
    log = fly(scenario(rules=[{"on": "eclipse_exit", "limit": 1, "do": NUDGE}]))
    [burn], first_pass, first_contact = log.show("burns"), log.show("passes")[0], log.show("contacts")[0]
    assert burn.t_s == first_contact.start_s == pytest.approx(FIRST_PASS_S, abs=0.05)
    assert first_contact.end_s == first_pass.los_s
    chain = [each.kind for each in log.why(burn.event_id)]
    wanted = ["rule_fired", "contact_start", "command_uplinked", "burn"]
    assert [kind for kind in chain if kind in wanted] == wanted


def test_a_command_decided_in_a_short_contact_waits_for_the_next(fly):
    log = fly(scenario(rules=[{"when": f"elapsed > {FIRST_PASS_S + 30} s", "do": NUDGE}]))
    assert [each.t_s for each in log.show("burns")] == [log.show("contacts")[1].start_s]


def test_a_satellite_that_stays_in_view_is_commanded_at_once(fly):
    log = fly(scenario(orbit={"tle": GOES_19}, rules=[{"when": "elapsed > 5 h", "do": NUDGE}]))
    assert [each.t_s for each in log.show("burns")] == pytest.approx([18000], abs=1e-3)
    assert len(log.show("contacts")) == 1


@pytest.mark.parametrize("hindrance", ["none", "outage", "rival"])
def test_a_keeper_uplinks_in_time_to_hold_its_band(fly, hindrance):
    body = {"orbit": {"altitude": "350 km", "inclination": 51.6}, "dry_mass": "100 kg", "drag": {"area": "1 m2"}}
    site = WALLOPS | {"outages": [{"at": "30 h", "duration": "30 h"}] * (hindrance == "outage")}
    rival = {"name": "Rival", "orbit": {"altitude": "20200 km", "inclination": 55}, "propagator": "two-body"}
    others = [rival | {"downlink_rate": "1 Mbit/s", "priority": 1}] * (hindrance == "rival")
    rules = [{"keep_altitude": {"altitude": "350 km", "tolerance": "1 km"}}]
    watch = [{"when": "mean_altitude < 349 km", "do": NUDGE}]
    log = fly(scenario(*others, site=site, duration="5 d", rules=rules + watch, **body))
    burns = log.show("burns")
    assert {each.purpose for each in burns} == {"keep_altitude"}
    assert all("command_uplinked" in causes(log, each.event_id) for each in burns)
    assert not [each for each in log.show("events", kind="rule_fired") if "mean_altitude <" in each.detail]
    assert np.isin(
        [e.t_s for e in log.show("events", kind="command_uplinked")], [c.start_s for c in log.show("contacts")]
    ).all()
