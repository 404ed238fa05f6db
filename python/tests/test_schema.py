"""Keys and queries go through the reader's schema."""

import datetime as dt
import ipaddress
import zoneinfo

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from conftest import POLARS

import rmi_opt


def trained(rows, **keywords):
    return rmi_opt.train(rows, column="k", value="v", **keywords)


@pytest.mark.filterwarnings("ignore::rmi_opt.GuessWarning")
def test_times_count_in_their_own_unit():
    times = [dt.datetime(2024, 3, 1, 9, 30, 0, micros) for micros in (23_000, 48_000)]
    table = trained(pl.DataFrame({"k": times, "v": [7, 8]}))
    assert table.floor(["2024-03-01T09:30:00.030Z", times[1], 1_709_285_400_023_000]) == [7, 8, 7]


def test_a_table_with_a_zone_refuses_a_time_without_one():
    moment = dt.datetime(2024, 3, 10, 1, 30, tzinfo=dt.timezone(dt.timedelta(hours=9)))
    table = trained({"k": [moment], "v": ["a"]})
    assert table.get([moment, moment.astimezone(dt.timezone.utc)]) == ["a", "a"]
    for naive in (moment.replace(tzinfo=None), np.array(["2024-03-10T01:30"], "M8[s]"), "2024-03-10T01:30"):
        with pytest.raises(ValueError, match="no offset"):
            table.get(naive)


def test_a_small_number_is_an_ipv4_address_and_a_network_is_no_key():
    table = trained({"k": ["192.0.2.0/24", "2001:db8::/32"], "v": ["AA", "CC"]})
    assert table.get(np.array([0xC000_0209], "u4")).tolist() == ["AA"]
    with pytest.raises(ValueError, match="network"):
        table.get(ipaddress.ip_network("192.0.2.0/23"))


def test_two_spellings_of_one_number_name_their_keyword():
    rows = {"k": ["0031", "031"], "v": ["a", "b"]}
    with pytest.raises(ValueError, match='read_as="number"'):
        trained(rows)
    assert trained(rows, read_as="number").get(31) == "a"


def test_an_opaque_type_is_refused():
    rows = duckdb.connect(config={"arrow_lossless_conversion": True}).sql("select 1::uhugeint k, 'a' v")
    with pytest.raises(ValueError, match="opaque"):
        trained(rows)


@pytest.mark.filterwarnings("ignore::rmi_opt.GuessWarning")
def test_a_hash_that_may_start_a_comment_names_its_keyword(tmp_path):
    (tmp_path / "t.csv").write_text("# stores\nk,v\n1,Store # 12\n2,Depot\n")
    with pytest.raises(ValueError, match='comment="none"'):
        trained(tmp_path / "t.csv")
    assert trained(tmp_path / "t.csv", comment="none").get(1) == "Store # 12"


def test_series_with_different_labels_are_not_paired_by_position():
    rows = {"k": pd.Series([2, 1]).sort_values(), "v": pd.Series(["two", "one"])}
    with pytest.raises(ValueError, match="different labels"):
        trained(rows)
    assert trained(pd.DataFrame(rows), sort=True).get(1) == trained(rows | {"v": rows["v"][[1, 0]]}).get(1) == "one"


def test_one_of_numpys_strings_of_bytes_means_the_same_in_any_batch():
    table = trained({"k": ["10.0.0.0/8", "49.50.51.0/24"], "v": ["AA", "CC"]})
    assert table.get(np.array([b"1234"])).tolist() == ["CC"]
    assert table.get(np.array([b"1234", bytes([10, 0, 0, 0])])).tolist() == ["CC", "AA"]
    assert table.get(np.array([b"10.0.0.1", b"\xff"], "S16")).tolist() == ["AA", None]
    codes = trained({"k": ["003431", "616263"], "v": ["a", "b"]}, read_as="hex")
    assert codes.get(np.array([b"\x0041"])).tolist() == codes.get(np.array([b"003431"])).tolist() == ["a"]
    with pytest.raises(ValueError, match="text or binary"):
        codes.get(np.array([b"abc", b"\x0041"]), errors="null")


def test_an_address_may_name_its_interface_and_an_offset_may_have_seconds():
    links = trained({"k": ["fe80::/10"], "v": ["link"]})
    assert links.get([ipaddress.ip_address("fe80::1%eth0"), "fe80::1%3"]) == ["link"] * 2
    moment = dt.datetime(1971, 6, 1, tzinfo=zoneinfo.ZoneInfo("Africa/Monrovia"))
    assert trained({"k": [moment], "v": ["a"]}).get([moment, "1971-06-01T00:44:30Z"]) == ["a", "a"]


def test_only_a_table_of_durations_takes_durations():
    laps = trained({"k": np.array([60, 90], "m8[s]"), "v": ["a", "b"]})
    assert laps.floor([dt.timedelta(seconds=89.5), pd.Timedelta("90s")]) == ["a", "b"]
    assert (laps.get(np.timedelta64(1, "m")), laps.get(60)) == ("a", "a")
    with pytest.raises(TypeError, match="unit"):
        trained({"k": [60], "v": ["a"]}).get(dt.timedelta(seconds=60))


def test_parquet_with_enums_or_changing_categories(tmp_path):
    path = tmp_path / "t.parquet"
    pq.write_table(pa.table({"k": [1, 2], "v": ["RED", "GREEN"]}), path, store_schema=False)
    # pyarrow writes no ENUM, so the footer's two marks of a string are changed.
    strings = path.read_bytes()
    path.write_bytes(strings.replace(b"v\x25\x00\x4c\x1c", b"v\x25\x08\x4c\x4c"))
    assert (path.read_bytes() != strings, trained(path).get([1, 2])) == (True, ["RED", "GREEN"])

    names = [pd.Categorical([f"{part}-{row % 100}" for row in range(5000)]) for part in range(2)]
    parts = [pa.table({"k": np.arange(5000) + 5000 * part, "v": names[part]}) for part in range(2)]
    with pq.ParquetWriter(path, parts[0].schema) as writer:
        for part in parts:
            writer.write_table(part)
    assert trained(path).get(5001) == "1-1"


@pytest.mark.skipif(POLARS < (1, 32), reason="an older polars cannot write the column")
def test_a_wide_column_of_parquet_does_no_harm_unless_it_is_used(tmp_path):
    path = tmp_path / "t.parquet"
    pl.DataFrame({"k": [1], "v": ["a"], "wide": pl.Series([1], dtype=pl.Int128)}).write_parquet(path)
    assert trained(path).get(1) == "a"
