"""The same keys in every kind of column, held to `bisect` on Python's own exact values."""

import datetime as dt
import math
from bisect import bisect_left, bisect_right
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.compute as pc
import pytest
from conftest import listed
from hypothesis import given
from hypothesis import strategies as st

import rmi_opt
from rmi_opt import Index

pytestmark = pytest.mark.filterwarnings("ignore::rmi_opt.GuessWarning")
EPOCH, MICROSECOND = dt.datetime(1970, 1, 1), dt.timedelta(microseconds=1)


def near(low, high):
    """Integers, mostly round the places where a type ends or a float starts to round."""
    edges = [it for it in (low, high, 0, 2**31, 2**32, 2**53, -(2**53), 2**60, 2**63) if low <= it <= high]
    close = st.builds(int.__add__, st.sampled_from(edges), st.integers(-2, 2))
    return close.map(lambda it: min(max(it, low), high)) | st.integers(low, high)


def times(low, high, step=1):
    return near(low // step, high // step).map(lambda count: EPOCH + count * step * MICROSECOND)


ALL_YEARS = [(it - EPOCH) // MICROSECOND for it in (dt.datetime(1, 1, 2), dt.datetime(9999, 12, 30))]
# Each family's types can be compared with each other. A type has its values, its name in NumPy, and Arrow's type.
FAMILIES = {
    "integers": [
        (near(0, 2**64 - 1), "u8", pa.uint64()),
        (near(-(2**63), 2**63 - 1), "i8", pa.int64()),
        (near(0, 2**32 - 1), "u4", pa.uint32()),
        (near(-(2**15), 2**15 - 1), "i2", pa.int16()),
    ],
    "floats": [
        (st.floats(allow_nan=False), "f8", pa.float64()),
        (st.floats(allow_nan=False, width=32), "f4", pa.float32()),
    ],
    "times": [
        (times(*ALL_YEARS), "M8[us]", pa.timestamp("us")),
        (times(*ALL_YEARS, step=1000), "M8[ms]", pa.timestamp("ms")),
        (times(-(2**52), 2**52), "M8[ns]", pa.timestamp("ns")),
    ],
    "durations": [
        (near(-(2**52), 2**52).map(MICROSECOND.__mul__), "m8[ns]", pa.duration("ns")),
        (near(-(2**45), 2**45).map(lambda it: 1000 * it * MICROSECOND), "m8[ms]", pa.duration("ms")),
    ],
}


def of_numpy(values, code):
    zero = np.zeros((), code)[()]
    array = np.array(
        [zero if it is None else np.array(it).astype(code) if code[0] in "mM" else it for it in values], code
    )
    return np.ma.MaskedArray(array, [it is None for it in values]) if None in values else array


def of_arrow(values, code, arrow):
    array = of_numpy(values, code)
    return pa.array(np.asarray(array), arrow, mask=np.ma.getmaskarray(array))


def of_pandas(values, code):
    array = of_numpy(values, code)
    if None not in values or code[0] in "mM":
        return pd.Series(np.ma.filled(array, np.array("NaT", code)) if None in values else array)
    return pd.Series((pd.arrays.FloatingArray if code[0] == "f" else pd.arrays.IntegerArray)(array.data, array.mask))


def chunked(array, encode=lambda it: it):
    half = len(array) // 2
    return pa.chunked_array([encode(part) for part in (array[:half], array[:0], array[half:])])


def categories(values, code):
    distinct = sorted({it for it in values if it is not None}, reverse=True)
    codes = [-1 if it is None else distinct.index(it) for it in values]
    return pd.Categorical.from_codes(codes, pd.Index(of_numpy(distinct, code)))


COLUMNS = {
    "list": lambda values, code, arrow: values,
    "tuple": lambda values, code, arrow: tuple(values),
    "NumPy's scalars": lambda values, code, arrow: [*of_numpy(values, code)],
    "NumPy's objects": lambda values, code, arrow: np.array(values, object),
    "NumPy": lambda values, code, arrow: of_numpy(values, code),
    "pandas": lambda values, code, arrow: of_pandas(values, code),
    "pandas' objects": lambda values, code, arrow: pd.Series(values, dtype=object),
    "pandas' categories": lambda values, code, arrow: pd.Series(categories(values, code)),
    "pandas on Arrow": lambda *it: pd.Series(pd.arrays.ArrowExtensionArray(chunked(of_arrow(*it)))),
    "polars": lambda *it: pl.from_arrow(of_arrow(*it)),
    "polars' chunks": lambda *it: pl.from_arrow(chunked(of_arrow(*it)), rechunk=False),
    "Arrow": of_arrow,
    "Arrow's chunks": lambda *it: chunked(of_arrow(*it)),
    "Arrow's categories": lambda *it: chunked(of_arrow(*it), pa.Array.dictionary_encode),
    "Arrow's runs": lambda *it: chunked(of_arrow(*it), pc.run_end_encode),
    "a null among Arrow's categories": lambda *it: of_arrow(*it).dictionary_encode(null_encoding="encode"),
}


def draw_case(data, family, fewest):
    """Sorted keys and any queries, each with its type. Some queries are keys, if their type can hold those."""
    (of_keys, *key_type), (of_queries, *query_type) = (data.draw(st.sampled_from(FAMILIES[family])) for _ in "kq")
    keys = sorted(data.draw(st.lists(of_keys, min_size=fewest, max_size=8)))
    queries = data.draw(st.lists(of_queries | st.none() if data.draw(st.booleans()) else of_queries, max_size=20))
    return keys, key_type, queries + (keys if key_type == query_type else []), query_type


def expected_of(keys, queries, nulls=0):
    left = [len(keys) if it is None else bisect_left(keys, it) for it in queries]
    right = [len(keys) + nulls if it is None else bisect_right(keys, it) for it in queries]
    return (
        left,
        right,
        [low if it is not None and low < high else -1 for it, low, high in zip(queries, left, right, strict=True)],
    )


def answers_of(index, queries):
    return tuple(
        it.tolist() for it in (index.searchsorted(queries), index.searchsorted(queries, "right"), index.find(queries))
    )


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data(), nulls=st.integers(0, 2), kind=st.sampled_from([*COLUMNS]))
def test_an_index_of_any_column_answers_any_column(family, data, nulls, kind):
    keys, key_type, queries, query_type = draw_case(data, family, 1)
    index, expected = Index(COLUMNS[kind](keys + [None] * nulls, *key_type)), expected_of(keys, queries, nulls)
    for name, column in COLUMNS.items():
        assert answers_of(index, column(queries, *query_type)) == expected, name
    assert [answers_of(index, query) for query in queries] == [*zip(*expected, strict=True)]


@pytest.mark.parametrize("family", FAMILIES)
@given(data=st.data(), kind=st.sampled_from([*COLUMNS]))
def test_a_table_of_any_column_answers_any_column(family, data, kind):
    keys, key_type, queries, query_type = draw_case(data, family, 1)
    if key_type[0] == "f4":
        # Among such keys, a float is rounded to the nearest.
        queries, query_type = keys, key_type
    table = rmi_opt.train(COLUMNS[kind](keys, *key_type), config="binary", threads=1)
    _, right, found = expected_of(keys, queries)
    floors = [None if query is None or high == 0 else high - 1 for query, high in zip(queries, right, strict=True)]
    expected = [None if it < 0 else it for it in found], floors
    for name, column in COLUMNS.items():
        asked = column(queries, *query_type)
        assert (listed(table.get(asked)), listed(table.floor(asked))) == expected, name
    assert ([*map(table.get, queries)], [*map(table.floor, queries)]) == expected


@pytest.mark.parametrize("code", ["u8", "i8", "f8", "f4"])
@given(data=st.data())
def test_decimals_fractions_and_wide_integers_are_not_rounded(code, data):
    of_keys = next(it[0] for it in FAMILIES["integers"] + FAMILIES["floats"] if it[1] == code)
    keys = sorted(data.draw(st.lists(of_keys, min_size=1, max_size=5)))
    steps = [Fraction(0), Fraction(1, 3 * 10**400), Fraction(-1, 7), Fraction(-1, 2**1080)]
    queries = [Fraction(key) + step for key in keys if math.isfinite(key) for step in steps]
    queries += [*map(Decimal, keys), *(Decimal(repr(key)) for key in keys), 2**64, -(2**200), 10**5000]
    assert answers_of(Index(np.array(keys, code)), queries) == expected_of(keys, queries)


def test_each_object_of_a_mixed_list_keeps_its_value():
    keys = [5, 2**63 + 1, 2**63 + 2]
    for index in [Index(np.array(keys, "u8")), Index(keys), Index([*keys, math.nan])]:
        assert index.find([-1, 5.0, *keys, 0.5, math.nan, None, pd.NA]).tolist() == [-1, 0, 0, 1, 2, -1, -1, -1, -1]
        assert index.find([[keys[1], -1], (None, keys[2])]).tolist() == [[1, -1], [-1, 2]]
    assert Index(np.array([2**60, 2**60 + 1, 2**60 + 2], "u8")).searchsorted(2**60 + 2) == 2
    nanoseconds = np.array(["1900-01-01", "2000-01-01", "2100-01-01"], "M8[ns]")
    mixed = [pd.Timestamp(nanoseconds[1]), dt.datetime(9999, 12, 31), np.datetime64("1000"), nanoseconds[2]]
    assert Index(nanoseconds).searchsorted(mixed).tolist() == [1, 3, 0, 2]
    assert Index([dt.timedelta(1), pd.Timedelta(days=1, nanoseconds=1)]).searchsorted(dt.timedelta.max) == 2


@pytest.mark.parametrize("keys", [[-1, 2**63 + 1], [0.5, 2**60 + 1], [2**70], [pd.Timestamp(1), dt.datetime.max]])
def test_keys_that_no_type_holds_are_refused(keys):
    with pytest.raises(ValueError, match="exactly"):
        Index(keys)


def test_each_column_of_a_frame_keeps_its_type():
    index, columns = Index([2**60, 2**60 + 1]), {"a": [2**60 + 1], "b": [0.5]}
    for frame in [pd.DataFrame, pl.DataFrame, pa.table]:
        assert index.find(frame(columns)).tolist() == [[1, -1]]
