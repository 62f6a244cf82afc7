"""Rules as the scenario file gives them."""

import pytest

SCENARIO = """
start: 2025-03-01T00:00:00Z
duration: 1 d
stations: [{name: Svalbard, latitude: 78.23, longitude: 15.39}]
spacecraft:
  - name: Sat
    orbit: {altitude: 500 km}
    rules:
      - RULE
"""
BURN = "do: {burn: {prograde: 1 m/s}}"


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (f"{{when: altitude < 5, {BURN}}}", "rules[0].when: '5' needs a unit"),
        (f"{{on: apoge, {BURN}}}", "Did you mean 'apogee'?"),
        (f"{{on: reentry, {BURN}}}", "nothing can be done after a reentry"),
        (f"{{on: apogee, when: in_eclipse, {BURN}}}", "write it after 'if'"),
        (f"{{true: apogee, {BURN}}}", "turned 'on' into 'true'"),
        ("{on: apogee}", "the rule does nothing"),
        (f"{{{BURN}}}", "nothing here says when to act"),
        ("{on: apogee, do: {hohman: {altitude: 510 km}}}", "Did you mean 'hohmann'?"),
        ("{on: apogee, do: [{hohmann: {altitude: 510}}]}", "do[0].hohmann.altitude: '510' needs a unit"),
        ("{on: apogee, do: {phase: {target: Nobody, angle: 5, within: 1 d}}}", "'Nobody'"),
        (f"{{on: apogee, limit: 0, {BURN}}}", "at least 1"),
        (f"{{on: apogee, from: 2 h, until: 1 h, {BURN}}}", "until: this is not after"),
        (f"{{on: apogee, station: Svalbard, {BURN}}}", "an event at a station"),
        (f"{{on: aos, station: Svalbad, {BURN}}}", "Did you mean 'Svalbard'?"),
        (f"{{when: in_view(Svalbad), {BURN}}}", "Did you mean 'Svalbard'?"),
        (f"{{on: apogee, if: battery < 20%, {BURN}}}", "if: the spacecraft has no battery"),
        (f"{{keep_altitude: {{altitude: 500 km, tolerance: 1 km}}, {BURN}}}", "chooses its own burns"),
        ("{keep_altitude: {altitude: 500 km, tolerance: 450 km}}", "down to reentry"),
        ("{keep_altitude: {altitude: 500 km, tolerance: 0 km}}", "too small"),
        ("{keep_ground_track: {revolutions: 385, days: 27, tolerance: 60 km}}", "104.1 km apart"),
        ("{keep_ground_track: {revolutions: 30, days: 1, tolerance: 1 km}}", "below the surface"),
        ("{keep_phase: {target: Sat, angle: 10, tolerance: 1}}", "its own target"),
        ("{keep_phase: {target: Sta, angle: 10, tolerance: 1}}", "there is no spacecraft 'Sta'"),
    ],
    ids=lambda value: value[:40],
)
def test_a_wrong_rule_is_refused_with_its_line_and_cause(satops, write, rule, message):
    outcome = satops("check", write(SCENARIO.replace("RULE", rule)))
    assert outcome.code == 2
    assert "scenario.yaml:8" in outcome.err
    assert message in " ".join(outcome.err.split())


@pytest.mark.parametrize(
    ("kind", "key"), [("contact_start", "downlink_rate"), ("safe_mode", "battery"), ("recorder_full", "recorder")]
)
def test_a_rule_on_an_event_that_its_spacecraft_cannot_have_warns(satops, write, kind, key):
    outcome = satops("check", write(SCENARIO.replace("RULE", f"{{on: {kind}, {BURN}}}")))
    assert outcome.code == 0
    assert all(words in " ".join(outcome.err.split()) for words in ("scenario.yaml:8", "never fires", f"'{key}'"))


def test_a_rule_that_begins_after_the_end_warns(satops, write):
    outcome = satops("check", write(SCENARIO.replace("RULE", f"{{on: apogee, from: 2 d, {BURN}}}")))
    assert outcome.code == 0
    assert "never in force" in " ".join(outcome.err.split())
