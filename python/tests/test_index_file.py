"""`open`, `get` and `floor`."""

import datetime as dt
import hashlib
import ipaddress
import uuid
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import listed

import rmi_opt

ASKED = ["10.0.2.9", "10.0.1.9", None, "2001:db8::7", "::ffff:10.0.0.1"]
GOT = ["AA", None, None, "CC", "BB"]
FIXTURES = Path(__file__).parents[2] / "tests/fixtures"


def test_one_key_gives_a_value_and_a_list_a_list(geo):
    assert [geo.get(key) for key in ASKED] == geo.get(ASKED) == geo.get(iter(ASKED)) == GOT
    assert geo.floor(tuple(ASKED)) == ["AA", "BB", None, "CC", "BB"]
    assert (geo.floor("9.9.9.9"), geo.get([])) == (None, [])


@pytest.mark.parametrize(
    "column",
    [
        np.array(ASKED, object),
        np.array(ASKED, np.dtypes.StringDType(na_object=None) if np.__version__ >= "2" else object),
        np.ma.masked_equal([it or "" for it in ASKED], ""),
        np.ma.masked_equal([(it or "").encode() for it in ASKED], b""),
        *(pd.Series(ASKED, dtype=dtype) for dtype in [object, "str", "string[python]", "string[pyarrow]", "category"]),
        pd.Index(ASKED),
        pd.array(ASKED),
        pl.Series(ASKED),
        pl.Series(ASKED, dtype=pl.Categorical),
        pl.Series([it and ipaddress.ip_address(it) for it in ASKED], dtype=pl.Object),
        pl.concat([pl.Series(ASKED[:2]), pl.Series(["x", *ASKED[2:]])[1:]]),
        *(pa.array(["x", *ASKED], kind)[1:] for kind in [pa.string(), pa.large_string(), pa.string_view()]),
        pa.chunked_array([[], ASKED[:1], [], ASKED[1:], []], pa.string()),
        pa.array([it and ipaddress.ip_address(it).packed for it in ASKED]),
    ],
    ids=lambda it: f"{type(it).__name__} of {getattr(it, 'dtype', None) or it.type}",
)
def test_a_column_gives_one_of_its_own_library(geo, column):
    answers = geo.get(column)
    assert listed(answers) == GOT
    assert type(answers).__module__.split(".")[0] == type(column).__module__.split(".")[0]
    assert listed(geo.get(column[:0])) == []


def test_text_is_categorical_and_labels_and_shapes_are_kept(geo):
    asked = pd.Series(ASKED, index=[*"vwxyz"], name="address")
    expected = pd.Series(GOT, asked.index, pd.CategoricalDtype(["AA", "BB", "CC"]), "address")
    pd.testing.assert_series_equal(geo.get(asked), expected)
    pd.testing.assert_series_equal(geo.get(asked[:1]), expected[:1])
    of_polars, of_arrow = geo.get(pl.Series("address", ASKED)), geo.get(pa.chunked_array([ASKED]))
    assert (of_polars.name, of_polars.dtype) == ("address", pl.Categorical)
    assert (type(of_arrow), pa.types.is_dictionary(of_arrow.type)) == (pa.ChunkedArray, True)
    assert geo.get(np.array([["10.0.0.1", "0.0.0.0"], ["10.0.2.1", "::"]]).T).tolist() == [["BB", "AA"], [None, None]]


def test_another_library_gets_what_has_arrows_interface(geo):
    class OnlyArrow:
        __arrow_c_array__ = pa.array(ASKED).__arrow_c_array__

    assert pa.array(geo.get(OnlyArrow())).to_pylist() == GOT


def test_columns_of_nothing_but_nulls(geo):
    for column in [pl.Series([None, None]), pa.nulls(2), pd.Series([None, None]), np.full(2, np.nan)]:
        assert listed(geo.get(column)) == [None, None]


def test_several_columns_give_dicts_or_a_frame(ranges):
    geo = rmi_opt.train(ranges, column=1, end=2, value=[3, 4])
    both = {"column3": GOT, "column4": [2, None, None, None, 1]}
    assert geo.columns == (*both,)
    assert geo.get(ASKED[1:4]) == [None, None, {"column3": "CC", "column4": None}]
    assert geo.get(ASKED[0]) == {"column3": "AA", "column4": 2}
    assert geo.get(pl.Series(ASKED)).to_dict(as_series=False) == geo.get(pa.array(ASKED)).to_pydict() == both
    frame = geo.get(pd.Series(ASKED, index=[*"vwxyz"]))
    for answers in [frame, geo.get(np.array(ASKED))]:
        assert {name: listed(column) for name, column in answers.items()} == both
    assert [*frame.index] == [*"vwxyz"]


@pytest.mark.parametrize(
    ("rust", "numpy", "values"),
    [
        *((f"u{bits}", f"uint{bits}", [2**bits - 1, 0]) for bits in (8, 16, 32, 64)),
        *((f"i{bits}", f"int{bits}", [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1]) for bits in (8, 16, 32, 64)),
        ("f32", "float32", [-1.5, float("inf")]),
        ("f64", "float64", [0.1, -1e300]),
        ("bool", "bool", [True, False]),
        ("char", "object", ["é", "a"]),
        ("str", "object", ["", "日本"]),
    ],
)
def test_values_keep_their_type(rust, numpy, values):
    table = rmi_opt.train({"k": [1, 2, 3], "v": [*values, None]}, column="k", value=f"v:{rust}")
    for kind in [list, np.array, pd.Series, pl.Series, pa.array]:
        assert listed(table.get(kind([1, 2, 3, 4]))) == [*values, None, None]
    assert (type(table.get(1)), table.get(np.array([1])).dtype) == (type(values[0]), numpy)


def test_a_missing_float_of_pandas_comes_back_missing():
    table = rmi_opt.train(pd.DataFrame({"k": [1, 2], "v": [0.5, np.nan]}), column="k", value="v")
    assert table.get(pd.Series([1, 2, 3])).isna().tolist() == [False, True, True]


def test_of_many_strings_only_those_found_are_categories():
    table = rmi_opt.train({"k": range(5000), "v": [f"n{-key}" for key in range(5000)]}, column="k", value="v")
    answers = table.get(pd.Series([9, 10, 9, -1]))
    assert (listed(answers), [*answers.cat.categories]) == (["n-9", "n-10", "n-9", None], ["n-10", "n-9"])


def test_a_table_with_no_values_gives_positions():
    ids = rmi_opt.train(np.array([10, 20, 20, 30]))
    assert (ids.get([20, 25]), listed(ids.floor(pl.Series([20, 25, 5])))) == ([1, None], [2, 2, None])
    assert repr(ids) == "<rmi_opt.IndexFile 'in memory': 4 rows of i64 to positions>"


def test_addresses_may_be_objects_bytes_or_numbers(geo):
    address = ipaddress.ip_address("10.0.2.9")
    keys = [address, address.packed, int(address), np.uint32(int(address)), int(ipaddress.ip_address("2001:db8::7"))]
    assert geo.get(keys) == [geo.get(key) for key in keys] == ["AA"] * 4 + ["CC"]
    assert listed(geo.get(np.array([int(address), 7], ">u4"))) == ["AA", None]
    ipv4 = rmi_opt.train({"block": ["0.0.0.0/0", "10.0.0.0/8"], "v": [1, 2]}, column=1, value=2)
    assert ipv4.get(["10.1.1.1", "11.0.0.0", "::ffff:10.0.0.0", "2001:db8::", "::1"]) == [2, 1, 2, None, None]


def test_times_may_be_text_or_typed_and_finer_than_the_tables():
    days = {"from": ["2024-01-01", "2024-03-01"], "to": ["2024-01-31", "2024-03-31"], "month": ["Jan", "Mar"]}
    with pytest.warns(rmi_opt.GuessWarning, match="UTC"):
        months = rmi_opt.train(days, column="from", end="to", value="month")
    texts = ["2024-01-31T23:59:59.5", "2024-02-01T00:00:00.0", "2024-02-29T23:59:59.999", "2024-03-01T00:00:00.0"]
    times = np.array(texts, "M8[ms]")
    zoned = pd.Series(times).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo")
    for keys in [texts, times, [*times], times.tolist(), zoned, [*zoned], pl.Series(times), pl.Series(texts)]:
        assert listed(months.get(keys)) == ["Jan", None, None, "Mar"]
        assert listed(months.floor(keys)) == ["Jan", "Jan", "Jan", "Mar"]
    others = [
        dt.date(2024, 3, 5),
        np.datetime64("2024-03"),
        "5 Mar 2024",
        1_709_596_800,
        pd.NaT,
        np.datetime64("NaT", "s"),
    ]
    assert months.get(others) == ["Mar"] * 4 + [None] * 2


def test_hashes_and_uuids_may_be_text_or_bytes():
    digests = sorted(hashlib.sha1(bytes([byte])).digest() for byte in range(9))
    hashes = rmi_opt.train({"h": digests, "n": range(9)}, column="h", value="n")
    texts = [digest.hex().upper() for digest in digests]
    for keys in [digests, texts, pl.Series(texts), np.array(digests), pa.array(digests, pa.binary(20))]:
        assert listed(hashes.get(keys)) == [*range(9)]
    names = [uuid.UUID(bytes=digest[:16]) for digest in digests]
    assert rmi_opt.train(names).get([names[1], str(names[2]), names[3].bytes, names[4].int, uuid.UUID(int=0)]) == [
        1,
        2,
        3,
        4,
        None,
    ]


def test_text_is_in_the_tables_spelling_and_a_number_as_it_is_stored():
    table = rmi_opt.train({"k": ["0029", "0041"], "v": ["close", "A"]}, column="k", value="v", read_as="hex")
    assert table.get(["41", 41, "U+0041", Decimal(65), 65.0]) == ["A", "close", "A", "A", "A"]


def test_a_number_that_no_key_can_equal():
    rows, asked = (
        {"a": [0, 10], "b": [9, 19], "c": [10, 20], "v": ["low", "high"]},
        [-0.5, 8.5, 9.5, 19.5, 2**70, -(2**70)],
    )
    points, closed, half_open = (
        rmi_opt.train(rows, column="a", value="v", **it) for it in [{}, {"end": "b"}, {"end_exclusive": "c"}]
    )
    assert points.get([0.5, 10.0]) == [None, "high"]
    assert points.floor(asked) == [None, "low", "low", "high", "high", None]
    assert closed.get(asked) == [None, "low", None, None, None, None]
    assert half_open.get(asked) == [None, "low", "low", "high", None, None]


@pytest.mark.parametrize("pack", ["always", "never"])
def test_many_ranges_and_many_queries_agree_with_searchsorted(pack):
    random = np.random.default_rng(0)
    cuts = np.unique(random.integers(0, 1 << 24, 6001)) << 8
    first, last = cuts[:-1], cuts[1:] - random.choice([1, 100], len(cuts) - 1)
    rows = {"a": first, "b": last, "v": np.arange(len(first))}
    table = rmi_opt.train(rows, column="a", end="b", value="v", read_as="ip", pack=pack)
    numbers = np.concatenate([random.integers(0, 1 << 32, 60_000), first, first - 1, last, last + 1, [0, 2**32 - 1]])
    floor = np.ma.masked_less(first.searchsorted(numbers, "right") - 1, 0)
    covering = np.ma.masked_where(numbers > last[floor.data], floor)
    texts = pl.Series([str(ipaddress.IPv4Address(number)) for number in numbers.tolist()])
    for keys in [numbers, pa.chunked_array(np.array_split(numbers, 7)), texts]:
        assert listed(table.get(keys, threads=3)) == covering.tolist()
        assert listed(table.floor(keys)) == floor.tolist()


@pytest.mark.parametrize("kind", [list, np.array, pd.Series, pl.Series, lambda it: pa.chunked_array([it[:9], it[9:]])])
def test_text_that_is_no_key_is_an_error_that_names_the_first_such_row(geo, kind):
    keys = ["10.0.0.1"] * 70_000
    keys[32_767], keys[32_768], keys[-1] = "10.0.0.256", "", "host"
    with pytest.raises(ValueError, match=r'row 32767 \(from 0\): the key "10.0.0.256" is not an IP address'):
        geo.get(kind(keys), threads=4)


@pytest.mark.parametrize(
    ("keys", "error", "message"),
    [
        ("", ValueError, 'the key "" is not an IP address'),
        (True, ValueError, "is a boolean"),
        (np.array(["2024"], "M8[Y]"), ValueError, "row 0 .* is a time, but the table's keys are u128"),
        ([None, object()], TypeError, "row 1 .* object is no number"),
        (np.array([1], "m8[s]"), TypeError, "unit"),
        (pl.Series([dt.timedelta(1)]), TypeError, "unit"),
        (np.array([1j]), TypeError, "<c16"),
        (np.zeros(1, "u4,u4,u4,u4"), TypeError, "record"),
        (pl.Series([[1]]), TypeError, "list"),
        (pd.DataFrame({"a": ASKED}), TypeError, "one of its columns"),
    ],
)
def test_what_is_no_key_is_refused(geo, keys, error, message):
    with pytest.raises(error, match=message):
        geo.get(keys)


@pytest.mark.parametrize("version", ["v2", "v3"])
def test_the_stored_maps_of_each_format_open(version):
    blocks, hashes = (rmi_opt.open(FIXTURES / version / "maps" / name) for name in ["ipv4.rmi", "hashes.rmi"])
    assert blocks.get(["10.1.2.3", "10.1.2.4", "10.2.0.0", "9.0.0.0"]) == ["host", "inner", "outer", None]
    assert hashes.get("054b1a42e532b6549b3ec78029de2baf0628dd2c") == 1


@pytest.mark.parametrize("mmap", [False, True])
def test_open_reads_a_file_and_refuses_a_damaged_one(geo, ranges, tmp_path, mmap):
    path, contents = tmp_path / "geo.rmi", ranges.with_suffix(".rmi").read_bytes()
    with pytest.raises(FileNotFoundError) as caught:
        rmi_opt.open(path, mmap=mmap)
    assert caught.value.filename == str(path)
    for damaged, message in [
        (contents[:-70] + b"?" + contents[-69:], "checksum.*train it again"),
        (b"a,b", "not an"),
    ]:
        path.write_bytes(damaged)
        with pytest.raises(ValueError, match=message):
            rmi_opt.open(path, mmap=mmap)
    path.write_bytes(contents)
    opened = rmi_opt.open(path, mmap=mmap)
    assert (opened.get(ASKED), len(opened)) == (GOT, 3)
    assert repr(opened) == f"<rmi_opt.IndexFile {str(path)!r}: 3 ranges of u128 (ip) to 'column3' (str)>"
