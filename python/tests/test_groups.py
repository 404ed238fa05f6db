"""Trained tables with groups, as-of queries, text keys and prefixes."""

import datetime as dt
import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import listed
from hypothesis import given
from hypothesis import strategies as st

import rmi_opt

pytestmark = pytest.mark.filterwarnings("ignore::rmi_opt.GuessWarning")
COLUMNS = [list, np.array, pd.Series, pl.Series, pa.array]


def at(hour, minute=0):
    return dt.datetime(2013, 1, 1, hour, minute)


@pytest.fixture(scope="module")
def weather():
    rows = {"origin": ["EWR", "JFK", "EWR", "JFK"], "time": [at(6), at(6), at(7), at(9)], "temp": [1, 2, 3, 4]}
    return rmi_opt.train(pl.DataFrame(rows), column="time", by="origin", value="temp")


@given(data=st.data())
def test_each_query_agrees_with_a_scan(data):
    keys, names = st.sampled_from([-(2**63), -4, 0, 1, 3, 2**63 - 1]), st.sampled_from(["", "a", "b"])
    rows = data.draw(st.lists(st.tuples(keys, names), min_size=1, max_size=12))
    asked = data.draw(st.lists(st.tuples(keys | st.sampled_from([-2, 0.5, 2, 2**64, None]), names | st.none())))
    tolerance, strict = data.draw(st.sampled_from([None, 0, 0.5, 2])), data.draw(st.booleans())
    columns = {"k": np.array([it[0] for it in rows]), "g": [it[1] for it in rows], "row": np.arange(len(rows))}
    table = rmi_opt.train(columns, column="k", by="g", value="row", sort=True, reproducible=True)

    def scan(key, name):
        own = [(it, row) for row, (it, its) in enumerate(rows) if its == name and key is not None]
        near = [
            it for it in own if not (strict and it[0] == key) and (tolerance is None or abs(it[0] - key) <= tolerance)
        ]
        floor = max((it for it in near if it[0] <= key), default=None)
        ceiling = min((it for it in near if it[0] >= key), default=None)
        nearest = min(filter(None, [floor, ceiling]), key=lambda it: abs(it[0] - key), default=None)
        found = [it and {"key": it[0], "row": it[1]} for it in (floor, ceiling, nearest)]
        return [next((row for it, row in own if it == key), None), *found]

    def answers(keys, by):
        keywords = {"by": by, "tolerance": tolerance, "strict": strict, "matched": "key"}
        return [table.get(keys, by=by), *(it(keys, **keywords) for it in (table.floor, table.ceiling, table.nearest))]

    expected = [scan(*it) for it in asked]
    assert [answers(key, [name]) for key, name in asked] == expected
    assert [[*it] for it in zip(*answers([it[0] for it in asked], [[it[1] for it in asked]]), strict=True)] == expected


@pytest.mark.parametrize("keys", COLUMNS)
@pytest.mark.parametrize("names", [*COLUMNS, pd.Categorical, lambda it: pl.Series(it, dtype=pl.Categorical)])
def test_keys_and_names_may_be_of_any_library(weather, keys, names):
    times, origins = keys([at(8), at(8), at(8), at(5)]), names(["JFK", "EWR", "LGA", "EWR"])
    assert listed(weather.floor(times, by=origins)) == [2, 3, None, None]
    assert listed(weather.floor(times, by=origins, tolerance="1h")) == [None, 3, None, None]
    assert listed(weather.nearest(times, by="JFK", tolerance=dt.timedelta(hours=1))) == [4, 4, 4, 2]


def test_an_expression_takes_its_groups_from_expressions(weather):
    flights = pl.LazyFrame({"time": [at(8), at(6, 30)], "origin": ["JFK", "EWR"]})
    own = weather.floor(pl.col("time"), by=pl.col("origin"), matched="read")
    found = flights.select(own=own, newark=weather.ceiling(pl.col("time"), by="EWR")).collect()
    assert found.rows() == [({"read": at(6), "temp": 2}, None), ({"read": at(6), "temp": 1}, 3)]


def test_several_columns_name_a_group():
    rows = pd.DataFrame({"site": ["a", "a", "a1"], "unit": [11, 2, 1], "k": 5, "v": [1, 2, 3]})
    table = pickle.loads(pickle.dumps(rmi_opt.train(rows, column="k", by=["site", "unit"], value="v")))
    assert table.by == ("site", "unit")
    assert "by 'site' and 'unit'" in repr(table)
    assert listed(table.get(rows["k"], by=rows)) == listed(table.get(rows["k"], by=[rows["site"], rows["unit"]]))
    assert table.get([5, 5, 5], by=rows) == [1, 2, 3]
    assert table.get([5, 5], by=["a", [2, 3]]) == [2, None]
    assert [table.get(5, by=("a", unit)) for unit in (11, "11", 11.0, np.int8(11), 1)] == [1, 1, 1, 1, None]


def test_a_lookup_that_names_its_groups_wrongly_is_refused(weather, geo):
    times = pd.Series([at(8), at(9)])
    for keys, by, mention in [
        (times, None, "groups by 'origin'"),
        (times, ["EWR", "JFK", "EWR"], "3 names for 2 keys"),
        (at(8), pl.Series(["EWR", "JFK"]), "one key"),
        (times, pd.Series(["EWR", "JFK"], index=[1, 0]), "different labels"),
    ]:
        with pytest.raises(ValueError, match=mention):
            weather.floor(keys, by=by)
    with pytest.raises(ValueError, match="no groups"):
        geo.get("10.0.0.1", by="EWR")


def test_rows_that_a_column_would_put_in_order_name_it():
    rows = {"origin": ["EWR", "EWR", "JFK", "JFK"], "time": [1, 2, 1, 2], "temp": [1.5, 2.5, 3.5, 4.5]}
    with pytest.raises(ValueError, match='by="origin"'):
        rmi_opt.train(rows, column="time", value="temp")
    with pytest.warns(rmi_opt.GuessWarning, match='by="origin"'):
        rmi_opt.train(rows, column="time", value="temp", sort=True)


@pytest.mark.parametrize("column", COLUMNS)
def test_text_and_prefixes(column):
    rows = {"code": ["0031", "031", "03"], "v": [1, 2, 3]}
    codes = rmi_opt.train(rows, column="code", value="v", read_as="text", sort=True)
    assert listed(codes.get(column(["0031", "31", "031", "0" * 40]))) == [1, None, 2, None]
    assert codes.floor("030", matched="code") == {"code": "03", "v": 3}
    prefixes = rmi_opt.train(rows, column="code", value="v", prefix=True)
    assert listed(prefixes.get(column(["00312", "0", "0319" * 20, "032é"]))) == [1, None, 2, 3]
    makers = rmi_opt.train(
        {"k": ["70B3D5", "70B3D5F2F"], "v": [1, 2]}, column="k", value="v", read_as="hex", prefix=True
    )
    addresses = column(["70:b3:d5:f2:f0:01", "70-B3-D5-F2-E0-01", "70b3.d400.0000", "unknown"])
    assert listed(makers.get(addresses, errors="null")) == [2, 1, None, None]
    assert makers.get(bytes.fromhex("70b3d5f2f001")) == 2


def test_a_rule_for_overlaps():
    rows, keywords = {"a": [0, 2], "b": [9, 4], "v": ["wide", "narrow"]}, {"column": "a", "end": "b", "value": "v"}
    with pytest.raises(ValueError, match='overlaps="narrowest"'):
        rmi_opt.train(rows, **keywords)
    winners = [rmi_opt.train(rows, **keywords, overlaps=rule).get(3) for rule in ("narrowest", "first", "last")]
    assert winners == ["narrow", "wide", "narrow"]
