"""What an Index takes, keeps and refuses."""

import datetime as dt
import gc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from rmi_opt import Index


class OnlyArrow:
    def __init__(self, values):
        self.__arrow_c_array__ = pa.array(values).__arrow_c_array__


COLUMNS = {
    "list": list,
    "pandas": pd.Series,
    "pandas index": pd.Index,
    "pandas nullable": lambda values: pd.Series(values, dtype="Int64"),
    "pandas on arrow": lambda values: pd.Series(values, dtype="int64[pyarrow]"),
    "polars": pl.Series,
    "arrow": pa.array,
    "arrow slice": lambda values: pa.array([0, *values])[1:],
    "arrow chunks": lambda values: pa.chunked_array([values[:1], [], values[1:]], pa.int64()),
    "capsule": OnlyArrow,
}


@pytest.mark.parametrize("kind", COLUMNS)
def test_keys_and_queries_may_be_any_kind_of_column(kind):
    index = Index(COLUMNS[kind]([10, 20, 20, 30]))
    assert index.searchsorted(COLUMNS[kind]([20, 35, 5]), "right").tolist() == [3, 4, 0]
    assert index.find(COLUMNS[kind]([20, 35])).tolist() == [1, -1]


@pytest.mark.parametrize("kind", ["pandas nullable", "pandas on arrow", "polars", "arrow slice", "arrow chunks"])
def test_nulls_sort_last_and_cost_their_neighbours_no_digits(kind):
    large = 2**60
    index, queries = Index(COLUMNS[kind]([large, large + 1, None, None])), COLUMNS[kind]([large + 1, None])
    answers = index.searchsorted(queries), index.searchsorted(queries, "right"), index.find(queries)
    assert [it.tolist() for it in answers] == [[1, 2], [2, 4], [1, -1]]


def test_times_of_any_library_are_compared_in_utc_with_every_digit():
    times = pd.Series(pd.to_datetime(["2024-01-01 01:00:00.000000001", "2024-01-02 01:00:00.000000001"]))
    zoned, paris = times.dt.tz_localize("Europe/Paris"), dt.timezone(dt.timedelta(hours=1))
    for keys in [zoned, pl.from_pandas(zoned), pa.array(zoned)]:
        index = Index(keys)
        assert index.find(zoned[1]) == index.find(np.datetime64("2024-01-02T00:00:00.000000001")) == 1
        assert index.searchsorted([dt.datetime(2024, 1, 1, 1, tzinfo=paris), dt.date(2024, 1, 2), None]).tolist() == [
            0,
            1,
            2,
        ]
        assert index.searchsorted(pa.array([dt.date(2023, 1, 1), dt.date(2024, 1, 3)])[1:]).tolist() == [2]
    assert Index(pl.Series([dt.timedelta(1), dt.timedelta(2)])).find(dt.timedelta(hours=48)) == 1


def test_dates_decimals_and_frames_are_taken_as_numpy_takes_them():
    assert Index([dt.date(2024, 1, 1), dt.date(2024, 1, 3), None]).find(np.datetime64("2024-01-03")) == 1
    assert Index([1, 2]).searchsorted(pl.Series([Decimal("1.5"), None])).tolist() == [1, 2]
    for frame in [pd.DataFrame, pl.DataFrame]:
        assert Index([1, 2]).searchsorted(frame({"a": [1, 2], "b": [3, 0]})).tolist() == [[0, 2], [1, 0]]


def test_a_time_beyond_the_reach_of_the_keys_unit_is_beyond_all_keys():
    index = Index(pd.Series([pd.Timestamp.min, pd.Timestamp.max, pd.NaT]))
    for queries in [np.array(["1000", "9999"], "M8[Y]"), [dt.date.min, dt.datetime.max]]:
        assert (index.searchsorted(queries).tolist(), index.find(queries).tolist()) == ([0, 2], [-1, -1])


def test_numbers_that_are_objects_are_compared_exactly():
    index = Index(np.array([2**60, 2**60 + 1], "u8"))
    queries = [Decimal(2**60 + 1), Fraction(2**61 + 1, 2), -(2**70), 2**70]
    assert (index.searchsorted(queries).tolist(), index.find(queries).tolist()) == ([1, 1, 0, 2], [1, -1, -1, -1])


@pytest.mark.parametrize(
    "wrap", [np.asarray, lambda keys: pd.Series(keys, copy=False), memoryview, pl.Series, pa.array]
)
def test_keys_are_copied_unless_they_are_arrows_or_the_caller_says_so(wrap):
    keys = np.array([10, 20, 30])
    indexes = [Index(wrap(keys), copy=copy) for copy in (None, False, True)]
    keys[1] = 25
    assert [index.find(25) for index in indexes] == [1 if wrap in (pl.Series, pa.array) else -1, 1, -1]


def test_a_stream_may_be_of_any_library_and_may_be_empty():
    stream = pa.chunked_array([[1, 2], [3]]).__arrow_c_stream__
    index = Index(type("Stream", (), {"__arrow_c_stream__": lambda _, requested_schema=None: stream()})())
    assert (index.find(3), index.find(pa.chunked_array([], pa.int8())).tolist()) == (2, [])


def test_keys_that_change_or_go_away_crash_nothing():
    random = np.random.default_rng(0)
    keys, queries = np.sort(random.random(100_000)), random.random(50_000)
    index = Index(keys, copy=False)
    with pytest.raises(ValueError, match="resize"):
        keys.resize(3)
    keys.view("u8")[:] = random.integers(0, 2**64, len(keys), "u8")
    del keys
    gc.collect()
    for positions in [index.searchsorted(queries), index.searchsorted(np.sort(queries), "right"), index.find(queries)]:
        assert -1 <= positions.min() <= positions.max() <= 100_000


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ([1, 3, 2, 0], "2 at position 2 follows 3"),
        (np.array([1.0, np.nan, np.nan, 2.0]), "2.0 at position 3 follows nan"),
        ([2.0, 1.0, np.nan, 0.0], "1.0 at position 1 follows 2.0"),
        (np.array(["NaT", "2024"], "M8[Y]"), "2024 at position 1 follows NaT"),
        (pl.Series([None, 1]), "1 at position 1 follows null"),
        (np.array([1, -1], np.longdouble), "-1.0 at position 1 follows 1.0"),
        (np.zeros((2, 2)), "2 dimensions"),
    ],
)
def test_keys_out_of_order_are_refused_with_the_position(keys, message):
    with pytest.raises(ValueError, match=message):
        Index(keys)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Index(["a"]), TypeError, "numbers or times"),
        (lambda: Index(pl.Series(["a"])), TypeError, "numbers or times"),
        (lambda: Index([1], budget="lots"), ValueError, 'budget "lots"'),
        (lambda: Index([1]).searchsorted(1, "middle"), ValueError, "side"),
        (lambda: Index([1]).searchsorted(1, None), ValueError, "side"),
        (lambda: Index([1]).searchsorted([1], threads=0), ValueError, "threads"),
        (lambda: Index([1]).searchsorted("1"), TypeError, "cannot compare"),
        (lambda: Index([1]).searchsorted([1, "1"]), TypeError, "is text"),
        (lambda: Index([1]).searchsorted(dt.timedelta(1)), TypeError, "no durations"),
        (lambda: Index([1]).searchsorted([[1], [1, 2]]), ValueError, "one length"),
        (lambda: Index([1]).searchsorted(np.datetime64("2024")), TypeError, "cannot compare"),
        (lambda: Index(np.array([1], "M8[s]")).find(1), TypeError, "cannot compare"),
        (lambda: Index(np.array([1], "M8[s]")).find(np.array([1])), TypeError, "cannot compare"),
    ],
)
def test_a_mistake_names_its_cause(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_it_describes_itself_and_keeps_to_its_budget():
    index = Index(np.arange(100_000) ** 2, budget="1KiB")
    assert 0 < index.model_bytes <= 1024
    assert (
        repr(index) == f"<rmi_opt.Index: 100,000 int64 keys from 0 to 9999800001, {index.model_bytes:,} bytes of model>"
    )
    assert repr(Index([])) == "<rmi_opt.Index: 0 float64 keys, 0 bytes of model>"
