"""`join_asof`, held to `pandas.merge_asof` and to polars."""

import datetime as dt
import decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import listed
from hypothesis import given
from hypothesis import strategies as st

import rmi_opt

STRATEGIES = ["backward", "forward", "nearest"]
LIBRARIES = {"pandas": lambda it: it.to_pandas(), "polars": pl.from_arrow, "arrow": lambda it: it}
NAMES = [None, "", "a", "a\0", "Zürich", "twelve bytes", "thirteen byte", "sixteen bytes, a", "sixteen bytes, b"]


def frame(keys, names, key_type, **more):
    return pa.table({"key": pa.array(keys, key_type), "name": pa.array(names, pa.string()), **more})


def rows_of(keys, names):
    return st.lists(st.tuples(st.sampled_from([None, *keys]), st.sampled_from(names)), max_size=25)


def in_pandas(left, right, by, strategy, tolerance, strict):
    """Each left row's right row. pandas needs sorted keys and no nulls, so it gets the rest of the rows in order."""

    def prepared(table):
        rows = table.append_column("at", pa.array(range(len(table)), pa.int64())).filter(table["key"].is_valid())
        names = pd.Series([*map(repr, rows["name"].to_pylist())], dtype=object)
        return rows.to_pandas().assign(name=names).sort_values("key", kind="stable")

    asked, held = prepared(left), prepared(right)
    keywords = {"by": by, "direction": strategy, "tolerance": tolerance, "allow_exact_matches": not strict}
    found = dict(zip(asked["at"], listed(pd.merge_asof(asked, held, on="key", **keywords)["row"]), strict=True))
    return [found.get(row) for row in range(len(left))]


def by_a_scan(left, right, by, strategy, tolerance, strict):
    """The same in Python's integers, which do not overflow as pandas' distances do."""

    def match(key, name):
        rows = [(it, row) for row, (it, its) in enumerate(right) if None not in (it, key) and (not by or its == name)]
        rows = [it for it in rows if not (strict and it[0] == key) and abs(it[0] - key) <= (tolerance or 2**65)]
        floor = [max(before)] if (before := [it for it in rows if it[0] <= key]) and strategy != "forward" else []
        ceiling = [min(after)] if (after := [it for it in rows if it[0] >= key]) and strategy != "backward" else []
        return min(floor + ceiling, key=lambda it: abs(it[0] - key), default=(None, None))[1]

    return [match(*row) for row in left]


def frames(left, right, key_type):
    asked, held = ([[row[at] for row in rows] for at in (0, 1)] for rows in (left, right))
    return frame(*asked, key_type), frame(*held, key_type, row=pa.array(range(len(right)), pa.int32()))


@pytest.mark.parametrize(
    ("key_type", "keys", "tolerances"),
    [
        (pa.int64(), [-(2**61), -3, -1, 0, 1, 2, 5, 2**53, 2**53 + 1, 2**61], [0, 1, 2**53]),
        (pa.int32(), [-(2**30), -3, 0, 1, 2, 5, 2**30 - 1], [0, 2]),
        (pa.float64(), [-1e300, -1.5, -0.0, 0.0, 0.25, 0.5, 2.0, 1e300], [0.0, 0.25, 1e300]),
        (pa.timestamp("ns"), [-(2**61), 0, 10**9, 2 * 10**9, 3 * 10**9 + 1, 2**61], [dt.timedelta(seconds=1)]),
    ],
)
@given(data=st.data())
def test_it_matches_as_pandas_does(key_type, keys, tolerances, data):
    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4))
    left, right = frames(data.draw(rows_of(keys, [*names, "unknown"])), data.draw(rows_of(keys, names)), key_type)
    choices = {"by": [None, "name"], "strategy": STRATEGIES, "tolerance": [None, *tolerances], "strict": [False, True]}
    keywords = {name: data.draw(st.sampled_from(values)) for name, values in choices.items()}
    # pandas would make floats of integers that have a null.
    exact = {"pandas": lambda it: it.to_pandas(types_mapper={pa.int64(): pd.Int64Dtype()}.get)}
    ours = [data.draw(st.sampled_from([*(LIBRARIES | exact).values()]))(it) for it in (left, right)]
    assert listed(rmi_opt.join_asof(*ours, on="key", **keywords)["row"]) == in_pandas(left, right, **keywords)


@pytest.mark.parametrize("key_type", [pa.int8(), pa.int32(), pa.uint32(), pa.int64(), pa.uint64()])
@given(data=st.data())
def test_the_ends_of_a_type_are_exact(key_type, data):
    ends = np.iinfo(key_type.to_pandas_dtype())
    keys = [ends.min, ends.min + 1, ends.max // 2, ends.max // 2 + 1, ends.max - 2, ends.max]
    left, right = data.draw(rows_of(keys, NAMES[:4])), data.draw(rows_of(keys, NAMES[:3]))
    choices = {"by": [None, "name"], "strategy": STRATEGIES, "tolerance": [None, 1, ends.max], "strict": [False, True]}
    keywords = {name: data.draw(st.sampled_from(values)) for name, values in choices.items()}
    joined = rmi_opt.join_asof(*frames(left, right, key_type), on="key", **keywords)
    assert listed(joined["row"]) == by_a_scan(left, right, **keywords)


@pytest.mark.filterwarnings("ignore:Sortedness")
@pytest.mark.parametrize("groups", [1, 500, 40_000])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_many_rows_match_as_in_polars(groups, is_sorted):
    random, rows = np.random.default_rng(groups), 600_000

    def made_up():
        numbers = pl.Series(random.integers(0, groups, rows))
        columns = {"time": random.integers(0, 10**6, rows), "a": (numbers % 200).cast(str), "b": numbers // 200}
        return pl.DataFrame(columns).sort("time") if is_sorted else pl.DataFrame(columns)

    left, right = made_up().with_row_index("at"), made_up().with_row_index("row")
    ordered = [it.sort("time", maintain_order=True) for it in (left, right)]
    expected = pl.DataFrame.join_asof(*ordered, on="time", by=["a", "b"]).sort("at")
    assert rmi_opt.join_asof(left, right, on="time", by=["a", "b"], threads=3).equals(expected)


@pytest.mark.parametrize("library", LIBRARIES)
def test_the_result_has_the_left_rows_in_order_and_every_type(library):
    values = {
        "small": pa.array([1, 2], pa.int8()),
        "large": pa.array([2**64 - 1, 2**53 + 1], pa.uint64()),
        "flag": [True, False],
        "text": ["x", "y"],
        "category": pa.array(["x", "y"]).dictionary_encode(),
        "time": pa.array([1, 2], pa.timestamp("ms", "Asia/Tokyo")),
        "money": [decimal.Decimal("1.50"), decimal.Decimal("2.25")],
        "list": [[1], [2]],
    }
    left, right = (LIBRARIES[library](pa.table(it)) for it in ({"k": [25, 10]}, {"k": [10, 20], **values}))
    joined = rmi_opt.join_asof(left, right, on="k")
    assert type(joined) is type(left)
    assert listed(joined["k"]) == [25, 10]

    def type_of(column):
        return column.type if library == "arrow" else column.dtype

    for name in values:
        assert (type_of(joined[name]), listed(joined[name])) == (type_of(right[name]), listed(right[name])[::-1])
        # With this column alone, and a row that matches nothing.
        alone = LIBRARIES[library](pa.table({"k": [10, 20], name: values[name]}))
        found = rmi_opt.join_asof(left, alone, on="k", strict=True)[name]
        assert listed(found) == [listed(right[name])[1], None]
        nullable = {"int8": "Int8", "uint64": "UInt64", "bool": "boolean"} if library == "pandas" else {}
        assert type_of(found) == nullable.get(str(type_of(right[name])), type_of(right[name]))


def test_names_labels_and_kinds_of_frames():
    left = pd.DataFrame({"t": [5, 1], "v": [0, 0], "v_right": [0, 0]}, index=["x", "x"])
    right = pd.DataFrame({"t": [2], "since": [4], "v": [7]}, index=[9])
    joined = rmi_opt.join_asof(left, right, on="t", matched="at")
    assert [*joined] == ["t", "v", "v_right", "at", "since", "v_right_right"]
    assert [*joined.index] == ["x", "x"]
    assert listed(joined["at"]) == [2, None]
    assert [*left] == ["t", "v", "v_right"]
    assert [*rmi_opt.join_asof(left[["t"]], right, left_on="t", right_on="since")] == ["t", "t_right", "since", "v"]
    with pytest.raises(ValueError, match="reset_index"):
        rmi_opt.join_asof(left.set_index("t"), right, on="t")
    lazy = rmi_opt.join_asof(pl.LazyFrame({"t": [3]}), pl.LazyFrame({"t": [2], "v": [7]}), on="t")
    assert lazy.collect().rows() == [(3, 7)]
    batch = rmi_opt.join_asof(pa.record_batch({"t": [3]}), pa.table({"t": [2], "v": [7]}), on="t")
    assert batch.equals(pa.record_batch({"t": [3], "v": [7]}))


@pytest.mark.skipif(int(pa.__version__.split(".")[0]) < 18, reason="this pyarrow cannot cast views")
def test_strings_of_any_layout_are_gathered():
    right = pl.DataFrame({"t": [1, 2], "v": ["a", "longer than twelve bytes"]})
    views = pa.table({"t": [1, 2], "v": pa.array(right["v"].to_list(), pa.string_view())})
    joined = rmi_opt.join_asof(pa.table({"t": [2, 0]}), views, on="t")
    assert joined["v"].type == pa.string_view()
    assert listed(joined["v"]) == [right["v"][1], None]


def test_a_column_of_nothing_but_nulls_has_any_type():
    right = pd.DataFrame({"t": pd.to_datetime(["2024-01-01"]), "name": ["a"], "v": [1.5]})
    for nulls in ([], [None], [float("nan")]):
        left = pd.DataFrame({"t": nulls, "name": nulls}, dtype=object)
        assert listed(rmi_opt.join_asof(left, right, on="t", by="name")["v"]) == [None] * len(nulls)


def test_columns_of_different_types_are_compared_by_their_values():
    def row(left, right, **keywords):
        sides = pa.table({"k": left}), pa.table({"k": right, "row": range(len(right))})
        return listed(rmi_opt.join_asof(*sides, on="k", **keywords)["row"])

    assert row([1.5, 2.0, -0.5, float("nan"), float("inf")], [0, 2], strict=True) == [0, 0, None, None, 1]
    assert row([1.0, 9.0], [float("nan"), 2.0], strategy="nearest") == [1, 1]
    assert row(pa.array([2**64 - 1], pa.uint64()), pa.array([-1, 5], pa.int8())) == [1]
    seconds, nanoseconds = pa.array([1, 2], pa.timestamp("s")), pa.array([2 * 10**9 - 1], pa.timestamp("ns"))
    assert (row(nanoseconds, seconds), row(seconds, nanoseconds, tolerance="1ns")) == ([0], [None, 0])
    assert row([dt.datetime(2024, 1, 2, 23)], [dt.date(2024, 1, 2), dt.date(2024, 1, 3)], strategy="nearest") == [1]
    assert row(pa.array([5], pa.timestamp("s", "Asia/Tokyo")), pa.array([5, 6], pa.timestamp("s", "UTC"))) == [0]
    assert row([dt.time(9, 30)], [dt.time(9), dt.time(10)], tolerance="30m") == [0]

    left = pd.DataFrame({"k": 1, "a": pd.Categorical(["y", "x", None]), "b": [2.0, 1.0, 1.0]})
    right = pl.DataFrame({"k": 0, "a": ["x", "y"], "b": pl.Series([1, 2], dtype=pl.UInt8), "row": [0, 1]})
    assert listed(rmi_opt.join_asof(left, right, on="k", by=["a", "b"])["row"]) == [1, 0, None]


@pytest.mark.parametrize(
    ("keywords", "error", "mention"),
    [
        ({"on": "nothing"}, ValueError, "no columns named 'nothing'"),
        ({}, ValueError, "give on="),
        ({"on": "n", "left_on": "n"}, ValueError, "either on="),
        ({"on": "n", "strategy": "back"}, ValueError, "backward"),
        ({"on": "n", "tolerance": -1}, ValueError, "tolerance"),
        ({"on": "n", "tolerance": "2h"}, ValueError, "tolerance"),
        ({"on": "naive", "tolerance": "1mo"}, ValueError, "tolerance"),
        ({"on": "n", "matched": "text"}, ValueError, "another name"),
        ({"on": "cents"}, TypeError, "scale it to integers"),
        ({"on": "text"}, TypeError, "cannot join on text"),
        ({"left_on": "naive", "right_on": "zoned"}, TypeError, "times with no zone"),
        ({"on": "n", "left_by": "n", "right_by": "text"}, TypeError, "cast one"),
    ],
)
def test_a_mistake_names_its_cure(keywords, error, mention):
    times = {"naive": pa.array([1], pa.timestamp("s")), "zoned": pa.array([1], pa.timestamp("s", "UTC"))}
    rows = pa.table({"n": [1], "text": ["1"], "cents": [decimal.Decimal("0.10")], **times})
    with pytest.raises(error, match=mention):
        rmi_opt.join_asof(rows, rows, **keywords)
