import json
from itertools import pairwise

import numpy as np
import pytest

from tests.flights import GOES_19, ISS
from tests.orbit_samples import ISS_OMM, START, iss_history, omm_json, stamp

LEIDEN = {"name": "Leiden", "latitude": 52.2, "longitude": 4.4}


@pytest.fixture
def replay(fly, write):
    def replay(sets, duration="1 d", switch="nearest", **keys):
        orbit = {"file": write(sets if isinstance(sets, str) else omm_json(*sets), "sets.json"), "switch": switch}
        scenario = {"start": START, "duration": duration, "track_step": "1 h", "stations": [LEIDEN]}
        return fly(scenario | {"spacecraft": [{"orbit": orbit, **keys}]})

    return replay


def column(log, query):
    return [row[0] for row in log.sql(query.replace("RUN", f"run_id = {log.run}"))]


def events(log, kind):
    rows = log.sql("select t_s, detail from events where run_id = ? and kind = ? order by id", [log.run, kind])
    return [(t_s, json.loads(detail)) for t_s, detail in rows]


@pytest.mark.parametrize(("switch", "hours"), [("nearest", [4, 13]), ("latest", [6, 20])])
def test_each_switch_is_logged_at_its_time_with_the_size_of_its_jump(replay, switch, hours):
    switches = events(replay(iss_history([20, 2, 6]), switch=switch), "element_set")
    assert [t_s / 3600 for t_s, _ in switches] == hours
    assert [detail["epoch"][:19] for _, detail in switches] == [stamp(6 * 3600), stamp(20 * 3600)]
    jumps = events(replay(iss_history([2, 6, 20], along_track_deg=0.5), switch=switch), "element_set")
    assert [detail["jump_km"] for _, detail in jumps] == pytest.approx([6795 * np.radians(1)] * 2, rel=0.01)


@pytest.mark.parametrize("error_deg", [0.25, -0.25])
@pytest.mark.parametrize("after_s", [-2, 0, 2])
def test_a_switch_on_the_edge_of_a_pass_or_eclipse_neither_doubles_nor_loses_it(replay, error_deg, after_s):
    """Each set is 4 s ahead or behind, so the switches throw the spacecraft over the edges, or back across them."""
    plain = replay(iss_history([0]))
    kinds = "kind in ('aos', 'los', 'eclipse_entry', 'eclipse_exit')"
    edges_s = np.array(column(plain, f"select t_s from events where RUN and {kinds} order by t_s"))
    switched = replay(iss_history([0, *(edges_s + after_s) / 3600], error_deg), switch="latest")
    for table, first, last in (("passes", "aos_s", "los_s"), ("eclipses", "start_s", "end_s")):
        for edge in (first, last):
            query = f"select {edge} from {table} where RUN order by 1"
            assert column(switched, query) == pytest.approx(column(plain, query), abs=7)
    assert len(column(switched, f"select t_s from events where RUN and {kinds}")) == len(edges_s) > 35


def test_of_sets_with_one_epoch_the_last_in_the_file_is_flown(replay):
    query = "select x_km from track where RUN"
    assert column(replay([ISS_OMM | {"MEAN_ANOMALY": "10"}, ISS_OMM]), query) == column(replay([ISS_OMM]), query)


def test_a_burn_leaves_the_history_for_good(replay):
    sets = iss_history(range(0, 24, 2), along_track_deg=0.5)
    log = replay(sets, plan=[{"at": "6 h", "burn": {"prograde": "1 mm/s"}}])
    reasons = [(t_s / 3600, detail["reason"]) for t_s, detail in events(log, "element_set")]
    assert reasons == [(1, "history"), (3, "history"), (5, "history"), (6, "fitted after a burn")]
    query = "select x_km from track where RUN and t_s >= 21600"
    assert column(log, query) == pytest.approx(column(replay(sets[3:4]), query), abs=0.5)


@pytest.mark.parametrize("switch", ["nearest", "latest"])
@pytest.mark.parametrize("fault", [{"ECCENTRICITY": "0.5"}, {"BSTAR": "50"}, {"MEAN_MOTION": "19"}, {"EPOCH": "soon"}])
def test_one_bad_set_is_logged_and_the_history_flies_on(replay, fault, switch):
    sets = iss_history([0, 8, 16, 24])
    log = replay([sets[0], sets[1] | fault, *sets[2:]], switch=switch)
    assert ["skipped" in detail["message"] for _, detail in events(log, "warning")] == [True]
    assert events(log, "reentry") == []
    assert len(column(log, "select t_s from track where RUN")) == 25


def test_a_decay_that_no_later_set_contradicts_is_a_reentry(replay):
    sets = iss_history([0, 8])
    log = replay([sets[0], sets[1] | {"MEAN_MOTION": "16.4", "BSTAR": "0.005"}], duration="2 d")
    ((t_s, _),) = events(log, "reentry")
    assert t_s > 8 * 3600
    assert max(column(log, "select t_s from track where RUN")) < t_s


def test_one_bad_object_never_stops_a_catalog(replay):
    underground = ISS.replace("25544", "25553").replace("0007690", "7000690")
    log = replay(f"{ISS}\n{underground}\n{ISS.replace('25544', '25535')[:-30]}\n{GOES_19}")
    assert column(log, "select count(*) from track where RUN group by spacecraft") == [25, 25]
    assert column(log, "select spacecraft from events where RUN and kind = 'reentry'") == ["25553"]
    assert "sets.json:6" in events(log, "warning")[0][1]["message"]


def test_stale_elements_are_logged_and_said_once_on_the_fourteenth_day(replay, caplog):
    log = replay(iss_history([0, 24 * 40, 24 * 80]), duration="70 d", propagator="sgp4")
    assert [t_s / 86400 for t_s, _ in events(log, "stale_elements")] == [14]
    assert caplog.text.count("more than 14 days") == 1


def test_passes_keep_their_order_through_a_hundred_switches(replay):
    log = replay(iss_history(np.arange(100) * 2.4, along_track_deg=0.1), duration="10 d")
    kinds = column(log, "select kind from events where RUN and kind in ('aos', 'los') order by id")
    assert all(a != b for a, b in pairwise(kinds))
    assert len(kinds) == 2 * len(column(replay(iss_history([120]), duration="10 d"), "select 1 from passes where RUN"))


@pytest.mark.parametrize("switch", ["nearest", "latest"])
@pytest.mark.parametrize(("hours", "bstar"), [([-9008, -9000, 9000, 9008], "0.01"), ([9000, 9008], "-0.01")])
def test_a_set_far_from_its_epoch_is_no_reentry_before_a_later_one(replay, switch, hours, bstar):
    log = replay([each | {"BSTAR": bstar} for each in iss_history(hours)], switch=switch)
    assert events(log, "reentry") == events(log, "warning") == []
    assert len(events(log, "stale_elements")) == 1
    assert column(log, "select altitude_km from track where RUN") == pytest.approx([425] * 25, abs=25)
