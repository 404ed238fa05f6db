"""Columns as people have them: with junk, as categories, and in polars' expressions."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import POLARS, listed

import rmi_opt

ASKED = ["10.0.2.9", "-", None, "", "10.0.0.0/8", "10.0.1.9", "host", "10.0.0.1"]
GOT = ["AA", None, None, None, None, None, None, "BB"]
KINDS = [
    list,
    lambda it: np.array(it, object),
    pd.Series,
    pd.Categorical,
    pl.Series,
    lambda it: pl.Series(it, dtype=pl.Categorical),
    pa.array,
    lambda it: pa.chunked_array([pa.array(part).dictionary_encode() for part in (it[:3], it[3:])]),
]


@pytest.mark.parametrize("kind", KINDS)
def test_text_that_is_no_key_may_have_no_row(geo, kind):
    keys = kind(ASKED * 5000)
    assert listed(geo.get(keys, errors="null")) == GOT * 5000
    assert listed(geo.floor(keys, errors="null"))[:8] == [*GOT[:5], "BB", *GOT[6:]]
    with pytest.raises(ValueError, match=r'row 1 \(from 0\): the key "-"'):
        geo.get(keys)


def test_a_mistake_in_the_call_is_still_an_error(geo):
    assert geo.get("host", errors="null") is None
    with pytest.raises(ValueError, match="is a time"):
        geo.get(np.array(["2024"], "M8[Y]"), errors="null")
    with pytest.raises(ValueError, match='"raise" or "null"'):
        geo.get("host", errors="coerce")


def test_only_the_categories_that_are_used_are_read(geo):
    keys = pd.Categorical(["10.0.0.1"] * 9 + ["10.0.2.9", "b", "a"], ["junk", "a", "b", "10.0.2.9", "10.0.0.1"])
    for kind in [pd.Series, pa.array]:
        assert listed(geo.get(kind(keys[8:10]))) == ["BB", "AA"]
        with pytest.raises(ValueError, match=r'row 10 \(from 0\): the key "b"'):
            geo.get(kind(keys))


@pytest.mark.parametrize("dtype", [pl.String, pl.Categorical])
def test_an_expression_gives_an_expression(geo, dtype):
    log = pl.DataFrame({"address": pl.Series(ASKED, dtype=dtype)})
    country = geo.get(pl.col("address"), errors="null")
    lazy = log.lazy().with_columns(country=country)
    assert lazy.collect_schema()["country"] == pl.Categorical
    for frame in [
        log.with_columns(country=country),
        lazy.collect(),
        lazy.collect(engine="streaming" if POLARS >= (1, 25) else "cpu"),
    ]:
        assert frame["country"].to_list() == GOT
    assert log.lazy().filter(country == "BB").collect().height == 1
    assert log.clear().select(country).columns == ["address"]
    with pytest.raises((ValueError, pl.exceptions.ComputeError), match=r'^(ValueError: )?the key "-" is not an IP'):
        log.select(geo.floor(pl.col("address")))


def test_an_expression_gives_several_columns_as_a_struct_and_can_be_pickled(ranges):
    geo = rmi_opt.train(ranges, column=1, end=2, value=[3, 4])
    found = pickle.loads(pickle.dumps(geo.floor(pl.col("ip"))))
    frame = pl.LazyFrame({"ip": ["10.0.1.1", "1.1.1.1"]}).select(found).unnest("ip").collect()
    assert frame.to_dict(as_series=False) == {"column3": ["BB", None], "column4": [1, None]}
