"""Keys and queries go through the reader's schema."""

import datetime as dt
import ipaddress

import duckdb
import numpy as np
import polars as pl
import pytest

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
