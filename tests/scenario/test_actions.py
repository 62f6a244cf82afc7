"""The keys of actions and engines, as people type them."""

import pytest

import simulator
from tests.maneuvers import LOW, engine, scenario


@pytest.mark.parametrize(
    ("action", "keys", "words"),
    [
        ("phase: {target: Targte, angle: 5, within: 1 d}", "", "phase.target: there is no spacecraft 'Targte'. Did"),
        ("rendezvous: {target: Sat, within: 1 d}", "", "rendezvous.target: a spacecraft cannot be its own target"),
        ("phase: {angle: 5}", "", "phase.within: this key is missing"),
        ("bielliptic: {altitude: 900 km, via: 800 km}", "", "bielliptic.via: this is the top"),
        ("rendezvous: {target: Target, within: 1 d, offset: [1 m, 2 m]}", "", "offset: give three lengths"),
        ("rendezvous: {target: Target, within: 1 d, offset: 100}", "", "offset"),
        ("rendezvous: {target: Target, within: 1 d, offset: {along: 1 m}}", "", "unknown key 'along'"),
        ("burn: {vector: [1 m/s, 0 m/s, 0 m/s]}", "", "'vector' and 'frame' go together"),
        ("burn: {prograde: 1 m/s, frame: RTN}", "", "'vector' and 'frame' go together"),
        ("burn: {prograde: 1 m/s, vector: [1 m/s, 0 m/s, 0 m/s], frame: RTN}", "", "Keep one of the two"),
        ("burn: {prograde: 1 m/s, propellant: 1 kg}", "", "burn.propellant: the spacecraft has no tank"),
        ("dispose: {}", engine("0 N"), "engine.thrust: '0 N' is too small"),
        ("dispose: {}", engine("5 kg"), "engine.thrust"),
        ("dispose: {}", engine(errors=", size_error: 0.02"), "engine.size_error"),
        ("dispose: {}", engine(errors=", size_error: 50%"), "at most 20 %"),
        (
            "dispose: {}",
            "rules: [{on: apogee, do: {phase: {target: X, angle: 1, within: 1 d}}}],",
            "rules[0].do.phase.target: there is no spacecraft 'X'",
        ),
    ],
)
def test_a_wrong_action_is_refused_at_its_place(write, action, keys, words):
    with pytest.raises(simulator.InputError, match=r"scenario\.yaml:6") as refusal:
        simulator.load(write(scenario(LOW, action, keys=keys, target=LOW)))
    assert words in str(refusal.value)


@pytest.mark.parametrize("offset", ["-100 m", "[0 m, -0.1 km, 0 m]", "{along_track: -100 m}"])
def test_an_offset_is_a_length_a_list_or_named_axes(write, offset):
    text = scenario(LOW, f"rendezvous: {{target: Target, within: 1 d, offset: {offset}}}", target=LOW)
    read = simulator.load(write(text)).spacecraft[0].entry.plan[0].rendezvous.offset
    assert (read.radial, read.along_track, read.normal) == pytest.approx((0, -0.1, 0))
