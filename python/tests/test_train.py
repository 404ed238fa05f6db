"""`train`."""

import datetime as dt
import gzip
import inspect
import runpy
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import POLARS

import rmi_opt

ROOT = Path(__file__).parents[2]
ROWS = {"id": [1, 5, 9], "name": ["a", None, "c"], "price": [1.5, 2.0, -3.0], "junk": [[1], [2], [3]]}
FRAME = pl.DataFrame(ROWS)
WANTED = {"column": "id", "value": ["name", "price"]}
ANSWERS = [{"name": "a", "price": 1.5}, {"name": None, "price": 2.0}, None]


@pytest.mark.parametrize("write", ["write_parquet", "write_ipc", "write_ipc_stream", "write_json", "write_ndjson"])
def test_a_file_in_any_format(tmp_path, write):
    # An older polars misaligns the description of its own kind of strings, and the Apache crates refuse that.
    older = {"compat_level": pl.CompatLevel.oldest()} if POLARS < (1, 32) and "ipc" in write else {}
    getattr(FRAME, write)(tmp_path / "table", **older)
    trained = rmi_opt.train(str(tmp_path / "table"), **WANTED, index=tmp_path / "new/table.rmi")
    assert trained.get([1, 5, 6]) == rmi_opt.open(tmp_path / "new/table.rmi").get([1, 5, 6]) == ANSWERS


def test_several_files_of_bare_keys(tmp_path):
    np.save(tmp_path / "a.npy", np.array([1, 9], "u8"))
    (tmp_path / "b.gz").write_bytes(gzip.compress(b"5\n"))
    assert rmi_opt.train([tmp_path / "a.npy", tmp_path / "b.gz"]).get([1, 5, 9]) == [0, 1, 2]
    assert len(rmi_opt.train(ROOT / "data/flights_ts_uint64", config="rmi:linear_spline,compact:512")) == 336_776


@pytest.mark.parametrize(
    "frame",
    [
        ROWS,
        FRAME,
        FRAME.with_columns(pl.col("name").cast(pl.Categorical), wide=pl.col("id").cast(pl.Int128)),
        FRAME.to_arrow(),
        FRAME.to_arrow().to_batches()[0],
        pd.DataFrame(ROWS, index=[7, 8, 9]),
        pd.DataFrame(ROWS, dtype=object),
        pd.DataFrame(ROWS).convert_dtypes(),
        pd.DataFrame(ROWS).to_records(),
        duckdb.from_arrow(FRAME.to_arrow()),
    ],
    ids=lambda it: type(it).__name__,
)
def test_a_data_frame_of_any_library(frame):
    assert rmi_opt.train(frame, **WANTED).get([1, 5, 6]) == ANSWERS
    with pytest.raises(ValueError, match="column junk has the type"):
        rmi_opt.train(frame, column="id", value="junk")


def test_a_frame_gives_the_file_that_its_parquet_does(tmp_path):
    times = [dt.datetime(2024, 1, day, tzinfo=dt.timezone.utc) for day in (3, 1, 1, 2)]
    frame = pl.DataFrame(
        {"at": [*times, None], "n": [1, None, 3, -4, 5], "ok": [True] * 5, "day": dt.date(2024, 2, 29)}
    )
    frame.write_parquet(tmp_path / "t.parquet")
    keywords = {"column": "at", "value": ["n", "ok", "day"], "sort": True, "dedup": True, "skip_empty": True}
    for data in [
        tmp_path / "t.parquet",
        frame,
        frame.to_pandas(use_pyarrow_extension_array=True),
        frame.to_dict(as_series=False),
    ]:
        with pytest.warns(rmi_opt.GuessWarning, match="skipped: 1"):
            table = rmi_opt.train(data, **keywords)
        assert table.get(times) == [{"n": n, "ok": True, "day": dt.date(2024, 2, 29)} for n in (1, None, None, -4)]


@pytest.mark.parametrize("kind", [list, np.array, pd.Series, pl.Series, lambda it: pl.Series(it).to_arrow()])
def test_one_column_is_a_table_of_keys(kind):
    assert rmi_opt.train(kind([0.5, 2.5])).get([2.5, 1]) == [1, None]


def test_a_guess_is_a_warning_at_the_callers_line_that_names_keywords(tmp_path):
    (tmp_path / "t.csv").write_text("00a1,x\n00b2,y\n")
    with pytest.warns(rmi_opt.GuessWarning) as caught:
        rmi_opt.train(tmp_path / "t.csv", column=1, value=2)
    assert [(str(it.message), it.filename) for it in caught] == [
        ('took the keys for hex; read_as="hex" says so', __file__)
    ]
    with pytest.warns(rmi_opt.GuessWarning, match="count from 1"):
        assert rmi_opt.train(pd.DataFrame([[1, 2, 3]]), column=1, value=2).get(1) == 2


@pytest.mark.parametrize(
    ("data", "keywords", "error", "message"),
    [
        ([2, 1], {}, ValueError, r"row 1 \(from 0\).*pass sort=True"),
        ({"k": [1, None]}, {}, ValueError, r"row 1 \(from 0\).*skip_empty=True"),
        ({"k": ["1.1.1.1", "x"]}, {}, ValueError, r'row 1 \(from 0\): "x"'),
        ({"k": []}, {}, ValueError, "no keys"),
        ({}, {}, ValueError, "no column"),
        ({"a": [1], "b": [1, 2]}, {}, ValueError, "one length"),
        ({"a": "text"}, {}, TypeError, "one dimension"),
        (ROWS, {}, ValueError, "choose one with column="),
        ({"2": [1], "1": [2]}, {"column": "2"}, ValueError, "the number of one column and the name of another"),
        (ROWS, {"column": 0}, ValueError, "a number from 1"),
        (ROWS, {"column": 1, "end": 1}, ValueError, "needs value= too"),
        (ROWS, {"end": 1, "end_exclusive": 1}, ValueError, "one of them"),
        (ROWS, {"column": 1, "delimiter": ";"}, ValueError, "delimiter= is for files"),
        ([1], {"budget": "lots"}, ValueError, "budget"),
        ([1], {"sort": "yes"}, ValueError, "sort= takes True or False"),
        ([1], {"threads": 0}, ValueError, "threads="),
        ([1], {"config": "pgm:4", "max_error": 4}, ValueError, "config= and max_error= each"),
        ([1], {"colour": 1}, TypeError, "colour"),
        (7, {}, TypeError, "cannot train on"),
        ("no such file", {}, FileNotFoundError, "no such file"),
    ],
)
def test_a_mistake_is_the_fitting_exception_and_names_no_flag(data, keywords, error, message):
    with pytest.raises(error, match=message) as caught:
        rmi_opt.train(data, **keywords)
    assert "--" not in str(caught.value)


def test_it_replaces_only_its_own_files(tmp_path):
    path = tmp_path / "t.rmi"
    path.write_text("mine")
    with pytest.raises(FileExistsError, match="or remove that file"):
        rmi_opt.train([1], index=path)
    assert path.read_text() == "mine"
    path.unlink()
    old = rmi_opt.train([1], index=path), rmi_opt.open(path, mmap=True)
    rmi_opt.train([0, 1], index=path)
    assert [it.get(1) for it in (*old, rmi_opt.open(path))] == [0, 0, 1]
    assert [*tmp_path.iterdir()] == [path]


def test_the_keywords_are_the_flags_and_their_types_are_fresh():
    fresh = runpy.run_path(str(ROOT / "python/keywords.py"))["source"]()
    assert (ROOT / "python/rmi_opt/_keywords.py").read_text() == fresh, "run: python -I keywords.py"
    parameters = inspect.signature(rmi_opt.train).parameters
    assert [parameters[name].default for name in ["read_as", "sort", "reproducible"]] == [None, False, True]
    with pytest.raises(TypeError, match="no keyword"):
        rmi_opt.train([1, 2], sorted=None)


@pytest.mark.parametrize(
    ("text", "keywords", "options", "spelt"),
    [
        ("2\n1\n", {}, [("sort", True)], "pass sort=True"),
        ("1.000.000.000\n", {"column": 1, "unit": "s", "read_as": "ip"}, None, 'not for read_as="ip"'),
        ("a,b --as ip\n2,1.1.1.1\n1,1.1.1.2\n", {}, [("column", "b --as ip")], 'pass column="b --as ip"'),
        ("1\n2\n", {"pick": 9, "budget": 0}, [("budget", None)], "raise budget="),
    ],
)
def test_an_error_has_its_options_as_data_and_leaves_the_users_text_alone(tmp_path, text, keywords, options, spelt):
    path = tmp_path / "my --dedup `--unit` table.csv"
    path.write_text(text)
    with pytest.raises(ValueError, match=spelt) as caught:
        rmi_opt.train(path, **keywords)
    assert caught.value.options == (options or [("unit", None), ("date_format", None), ("read_as", "ip")])
    assert keywords or str(caught.value).startswith(str(path))
