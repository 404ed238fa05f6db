"""Values come back in the type that they went in with."""

import datetime as dt
import uuid
import zoneinfo
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import rmi_opt

pytestmark = pytest.mark.filterwarnings("ignore::rmi_opt.GuessWarning")
PARIS = zoneinfo.ZoneInfo("Europe/Paris")
MOMENT = dt.datetime(2024, 1, 2, 3, 4, 5, 6000)
COLUMNS = {
    "int8": pa.array([-128, 7, None], pa.int8()),
    "int32": pa.array([1, 7, None], pa.int32()),
    "int64": pa.array([1, 2**63 - 1, None], pa.int64()),
    "uint16": pa.array([1, 65535, None], pa.uint16()),
    "uint64": pa.array([1, 2, None], pa.uint64()),
    "nulls": pa.array([None] * 3, pa.int16()),
    "float32": pa.array([0.1, -2, None], pa.float32()),
    "bool": pa.array([True, False, None]),
    "date": pa.array([dt.date.min, dt.date.max, None]),
    "time": pa.array([dt.datetime.min, dt.datetime.max, None]),
    "zoned": pa.array(
        [MOMENT.replace(tzinfo=PARIS), MOMENT.replace(month=7, tzinfo=PARIS), None], pa.timestamp("ms", PARIS.key)
    ),
    "duration": pa.array([dt.timedelta(-3, 5, 7), dt.timedelta(), None]),
    "time of day": pa.array([dt.time(23, 59, 59, 1), dt.time(), None], pa.time64("ns")),
    "price": pa.array([Decimal("0.10"), Decimal("-12.00"), None], pa.decimal128(9, 2)),
    "long decimal": pa.array([Decimal("0.100000000000000006"), Decimal(1), None], pa.decimal128(38, 18)),
    "whole decimal": pa.array([Decimal(10**30 + 1), Decimal(-1), None], pa.decimal128(38)),
    "bytes": pa.array([b"\x00\xff", b"", None], pa.large_binary()),
}
ONLY_IN_ARROW = {
    "float16": pa.array(np.array([0.1, 2, 3], "f2")),
    "nanoseconds": pa.array([-(2**63) + 1, 1, None], pa.timestamp("ns", "+05:30")),
    "distant": pa.array([10**12, -(10**15), None], pa.timestamp("s")),
    "seconds of the day": pa.array([1, 86399, None], pa.time32("s")),
    "wide decimal": pa.array([Decimal(10**60 + 1), Decimal("-0.5"), None], pa.decimal256(76, 2)),
}
if hasattr(pa, "uuid"):
    ONLY_IN_ARROW["uuid"] = pa.array([uuid.UUID(int=7).bytes, bytes(16), None], pa.uuid())


def trained(rows, names, **keywords):
    return rmi_opt.train(rows, column="k", value=[*names], **keywords)


def test_arrow_gets_its_own_table_back_from_memory_and_from_a_file(tmp_path):
    values = pa.table(COLUMNS | ONLY_IN_ARROW)
    rows = values.append_column("k", [[1, 2, 3]])
    trained(rows, values.column_names, index=tmp_path / "t.rmi")
    for table in [trained(rows, values.column_names), rmi_opt.open(tmp_path / "t.rmi")]:
        answers = table.get(rows["k"])
        assert [name for name in values.column_names if not answers[name].equals(values[name])] == []


def test_polars_gets_its_own_frame_back_from_parquet_too(tmp_path):
    rows = pl.from_arrow(pa.table(COLUMNS | {"k": [1, 2, 3]}))
    pq.write_table(rows.to_arrow(), tmp_path / "t.parquet")
    for data in [rows, rows.lazy(), tmp_path / "t.parquet"]:
        answers = trained(data, COLUMNS).get(rows["k"])
        assert answers.schema == rows.drop("k").schema
        assert answers.equals(rows.drop("k"))


def test_one_key_gets_pythons_own_objects():
    objects = {name: column.to_pylist() for name, column in COLUMNS.items()} | {"id": [uuid.UUID(int=7), None, None]}
    for rows in [objects, COLUMNS]:
        table = trained(rows | {"k": [1, 2, 3]}, rows)
        for row in range(3):
            for name, value in table.get(row + 1).items():
                assert (type(value), value) == (type(objects[name][row]), objects[name][row]), name
        assert table.get(2)["zoned"].tzinfo is PARIS


def test_a_time_that_no_datetime_holds_is_numpys():
    table = trained({"k": [1, 2], "v": np.array([1000, 1001], "M8[ns]")}, "v")
    assert table.get([1, 2]) == [dt.datetime(1970, 1, 1, 0, 0, 0, 1), np.datetime64(1001, "ns")]
    assert type(table.get(2)) is np.datetime64


def test_pandas_gets_its_own_types_or_their_nullable_kinds():
    naive = pd.Series(np.array(["2024-01-02T03:04:05.000000006", "NaT"], "M8[ns]"))
    values = pd.DataFrame(
        {
            "n": pd.array([1, None], "Int32"),
            "f": pd.array([0.1, None], "Float32"),
            "naive": naive,
            "zoned": naive.dt.as_unit("ms").dt.tz_localize("Europe/Paris"),
            "span": pd.Series(np.array([5, "NaT"], "m8[s]")),
            "day": [dt.date(2024, 1, 2), None],
            "price": [Decimal("1.50"), None],
        }
    )
    rows = values.assign(k=[1, 2])
    pd.testing.assert_frame_equal(trained(rows, values.columns).get(rows["k"]), values)


@pytest.mark.parametrize(
    "code", ["i1", "u4", "i8", "f2", "f4", "M8[D]", "M8[M]", "M8[15m]", "M8[ns]", "m8[h]", "m8[Y]"]
)
def test_numpy_gets_its_own_type(code):
    values = np.array([1, 100]).astype(code)
    answers = trained({"k": [1, 2], "v": values}, "v").get(np.array([1, 2, 3]))
    np.testing.assert_array_equal(answers.compressed(), values, strict=True)
    assert answers.mask.tolist() == [False, False, True]


def test_whole_numbers_from_text_are_signed_where_all_fit(tmp_path):
    (tmp_path / "t.csv").write_text(f"k,a,b,c\n1,1,1,1\n2,{2**63 - 1},{2**63},7\n")
    answers = trained(tmp_path / "t.csv", ["a", "b", "c:u64"]).get(pl.Series([1]))
    assert answers.dtypes == [pl.Int64, pl.UInt64, pl.UInt64]
    assert (answers["a"] - 2).to_list() == [-1]


def test_a_named_type_wins():
    rows = {"k": [1], "a": [MOMENT], "b": [MOMENT], "c": np.array([1], "i4")}
    answers = trained(rows, ["a:str", "b:i64", "c:u8"]).get(np.array([1]))
    assert [(it.dtype, it[0]) for it in answers.values()] == [
        (object, "2024-01-02T03:04:05.006"),
        ("i8", 1_704_164_645_006_000),
        ("u1", 1),
    ]


def test_nan_among_floats_stays_nan():
    assert str(trained({"k": [1, 2, 3], "v": [0.5, float("nan"), None]}, "v").get([1, 2, 3])) == "[0.5, nan, None]"


def test_a_fixed_offset_is_kept_by_all_but_polars():
    zoned = MOMENT.replace(tzinfo=dt.timezone(dt.timedelta(hours=5, minutes=30)))
    table = trained({"k": [1, 2], "v": [zoned, MOMENT]}, "v")
    assert [str(it) for it in table.get([1, 2])] == [str(zoned), str(MOMENT)]
    assert (str(table.get(pd.Series([1]))[0]), table.get(pl.Series([1]))[0]) == (str(zoned), zoned)
