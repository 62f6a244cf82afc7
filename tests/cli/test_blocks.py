"""Rows that are read and printed in bulk, against the same rows from the views."""

import csv
import io
import json
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simulator
from simulator.cli.pieces import decimals, in_full, joined
from simulator.log import bulk, question, topics
from tests.cli.test_querying import ODD_NAMES, scenario

LONG_NOTE = "=x, " * 50_000


def note_at_length(mission):
    yield mission.wait("7 h")
    mission.spacecraft[ODD_NAMES[0]].note(LONG_NOTE)


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    """Its run 1 has a leap second and a pass that never ends, and run 2 was written into the middle of it."""
    path, keys = tmp_path_factory.mktemp("bulk") / "log.db", scenario(*ODD_NAMES)
    keys["spacecraft"].append({"name": "Far", "propagator": "two-body", "orbit": {"longitude": 0}})
    keys["spacecraft"].append({"name": "Shaded", "propagator": "two-body", "orbit": {"altitude": "900 km"}})
    keys["stations"].append({"name": ' -Dock, "No. 5".', "latitude": 0, "longitude": 0, "min_elevation": -5})
    keys |= {"start": "2016-12-31T12:00:00", "duration": "6 d"}

    def interpose(share):
        if share < 1:
            simulator.run(scenario("Other"), path)

    simulator.run(keys, path, processes=[note_at_length], progress=interpose)
    return path


@pytest.fixture
def both_ways(satops, log, monkeypatch):
    def both_ways(*arguments):
        by_rows = satops("show", log, *arguments, "--run", 1)
        monkeypatch.setattr(topics, "FEWEST_IN_BULK", 0)
        monkeypatch.setattr(bulk, "_BLOCK_ROWS", 100)
        monkeypatch.setattr("simulator.cli.querying.print_rows", None)
        in_bulk = satops("show", log, *arguments, "--run", 1)
        assert (by_rows.code, in_bulk.code) == (0, 0), in_bulk.err
        return by_rows.out, in_bulk.out

    return both_ways


SPANS = [(), ("--from", "11.5 h", "--until", "13 h"), ("--from", "4.9 d"), ("--until", "5 h")]
TOPICS = ["events", "timeline", "passes", "eclipses", "gaps"]


@pytest.mark.parametrize("span", SPANS)
@pytest.mark.parametrize("topic", TOPICS)
def test_json_in_bulk_is_that_of_the_views(both_ways, topic, span):
    by_rows, in_bulk = map(json.loads, both_ways(topic, *span, "--format", "json"))
    assert [list(row.items()) for row in in_bulk] == [list(row.items()) for row in by_rows] != []


@pytest.mark.parametrize("longest_list", [0, 100])
@pytest.mark.parametrize(
    "filters",
    [
        ("events", "--kind", "aos"),
        ("timeline", "--kind", "*o*", "--station", "*Dock*"),
        ("passes", "--station", "*Dock*", "--from", "4.9 d"),
        ("gaps", "--station", "*Dock*"),
        *((topic, "--spacecraft", "*a*") for topic in TOPICS),
    ],
)
def test_filters_in_bulk_keep_the_same_rows(both_ways, monkeypatch, filters, longest_list):
    monkeypatch.setattr(question, "FEW_SPACECRAFT", 0)
    monkeypatch.setattr(question, "_LONGEST_LIST", longest_list)
    by_rows, in_bulk = map(json.loads, both_ways(*filters, "--format", "json"))
    assert in_bulk == by_rows != []


@pytest.mark.parametrize("topic", TOPICS)
def test_csv_in_bulk_is_that_of_the_views(both_ways, topic):
    def value(cell):
        return float(cell) if re.fullmatch(r"-?\d+\.\d+", cell) else cell

    limit = csv.field_size_limit(2 * len(LONG_NOTE))
    by_rows, in_bulk = (list(csv.reader(io.StringIO(text, newline=""))) for text in both_ways(topic, "--format", "csv"))
    csv.field_size_limit(limit)
    assert [list(map(value, row)) for row in in_bulk] == [list(map(value, row)) for row in by_rows]


@pytest.mark.parametrize("topic", TOPICS)
def test_a_table_in_bulk_has_the_same_cells(both_ways, topic):
    def value(cell):
        return pytest.approx(float(cell), abs=0.0011) if re.fullmatch(r"-?\d+\.\d+", cell) else cell

    by_rows, in_bulk = (re.sub("--+", "", text).split() for text in both_ways(topic))
    assert list(map(value, in_bulk)) == [float(cell) if value(cell) != cell else cell for cell in by_rows]


def test_the_columns_of_a_table_in_bulk_are_aligned(both_ways):
    lines = both_ways("passes")[1].replace("衛星", "four").splitlines()
    assert {len(line) for line in lines} == {len(lines[0])}


def test_an_empty_result_in_bulk_is_still_a_list(satops, fly, monkeypatch):
    monkeypatch.setattr(topics, "FEWEST_IN_BULK", 0)
    fly(scenario("Sat") | {"stations": []})
    assert satops("show", "log.db", "passes", "--format", "json").out == "[]\n"


@given(st.lists(st.integers(-(10**14), 10**14), min_size=1), st.sampled_from([0, 3, 6]), st.sampled_from([0, 12]))
def test_decimals_are_written_as_python_writes_them(scaled, places, width):
    values = np.array(scaled) / 10**places
    expected = "".join(f"{value:.{places}f}".rjust(width) + "\n" for value in values)
    assert joined([*decimals(values, places, width), b"\n"]).decode() == expected


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_in_full_read_back_exactly(values):
    assert list(map(float, joined([in_full(np.array(values)), b" "]).split())) == values
