"""Threads, signals, forks and pickles."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from conftest import POLARS

import rmi_opt

PYTHON = Path(__file__).parents[1]
posix = pytest.mark.skipif(os.name != "posix", reason="needs fork and timers")


def run(*words):
    return subprocess.check_output([sys.executable, *words], text=True, cwd=PYTHON / "tests", timeout=300)


@pytest.fixture(scope="module")
def days():
    return rmi_opt.train(pl.Series(["2024-01-01T00:00Z"]))


def slow_keys(count):
    """They are tried in one format after another."""
    return pa.repeat("Monday, January 1, 2024", count)


def helper_threads():
    for task in Path("/proc/self/task").iterdir():
        with contextlib.suppress(OSError):
            if (task / "comm").read_text() == "rmi-opt-helper\n":
                yield task


@pytest.mark.skipif(sys.platform != "linux", reason="counts threads in /proc")
@pytest.mark.parametrize("threads", [1, 3, None])
def test_a_large_call_releases_the_gil_and_starts_the_threads_that_it_is_given(days, threads):
    keys, looks, interval = slow_keys(12 << 14), [], sys.getswitchinterval()
    caller = threading.Thread(target=lambda: days.get(keys, threads=threads))
    # So this thread runs only if the other lets go.
    sys.setswitchinterval(1000)
    try:
        caller.start()
        while caller.is_alive():
            looks.append(1 + len([*helper_threads()]))
            caller.join(0.001)
    finally:
        sys.setswitchinterval(interval)
    assert looks
    assert max(looks) == threads if threads else max(looks) >= min(2, len(os.sched_getaffinity(0)))


@pytest.fixture
def ctrl_c_at_third_look():
    """A call that never looked for signals would leave just one for afterwards."""
    looks = []

    def handler(number, frame):
        looks.append(frame.f_code.co_name in ("test_ctrl_c_stops_a_search", "_answer_column", "wait"))
        if sum(looks) == 3:
            signal.setitimer(signal.ITIMER_REAL, 0)
            raise KeyboardInterrupt

    earlier = signal.signal(signal.SIGALRM, handler)
    yield lambda: signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
    signal.setitimer(signal.ITIMER_REAL, 0)
    signal.signal(signal.SIGALRM, earlier)


@posix
def test_ctrl_c_stops_a_search(ctrl_c_at_third_look):
    random = np.random.default_rng(0)
    index, queries = rmi_opt.Index(np.arange(3_000_000) / 3e6, budget=0), random.random(40_000_000)
    ctrl_c_at_third_look()
    with pytest.raises(KeyboardInterrupt):
        index.searchsorted(queries, threads=2)
    assert index.searchsorted(0.5) == 1_500_000


@posix
def test_ctrl_c_stops_a_lookup(days, ctrl_c_at_third_look):
    keys = slow_keys(5_000_000)
    ctrl_c_at_third_look()
    with pytest.raises(KeyboardInterrupt):
        days.get(keys)


@posix
def test_ctrl_c_stops_a_training_and_nothing_is_written(tmp_path, ctrl_c_at_third_look):
    keys = np.arange(3_000_000) ** 2
    ctrl_c_at_third_look()
    with pytest.raises(KeyboardInterrupt):
        rmi_opt.train(keys, index=tmp_path / "t.rmi")
    for thread in threading.enumerate():
        if thread.name == "rmi-opt":
            thread.join()
    assert [*tmp_path.iterdir()] == []


def work_on_threads(geo):
    keys = np.arange(600_000)
    positions = rmi_opt.Index(keys, threads=2).searchsorted(keys, threads=2)
    return int(positions.sum()), geo.get(["10.0.0.1"] * 40_000, threads=2)[-1], rmi_opt.train([3, 4]).get(4)


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("method", [pytest.param("fork", marks=posix), "spawn"])
def test_a_child_works_after_its_parent_has_used_threads(geo, method):
    expected = work_on_threads(geo)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.apply_async(work_on_threads, [geo]).get(120) == expected == (179_999_700_000, "BB", 1)


@pytest.mark.parametrize("keys", [np.arange(9000) ** 2, np.array([1, 4, "NaT"], "m8[s]"), pl.Series([1, 4, None])])
def test_an_index_is_pickled_with_its_keys_and_budget(keys):
    index = rmi_opt.Index(keys, budget=200)
    copy = pickle.loads(pickle.dumps(index))
    assert (repr(copy), copy.searchsorted(keys, "right").tolist()) == (repr(index), [*range(1, len(keys) + 1)])


@pytest.mark.parametrize("mmap", [False, True])
def test_an_open_file_is_pickled_whole(tmp_path, mmap):
    rmi_opt.train({"k": [1, 2], "v": ["a", "b"]}, column="k", value="v", index=tmp_path / "t.rmi")
    pickled = pickle.dumps(rmi_opt.open(tmp_path / "t.rmi", mmap=mmap))
    (tmp_path / "t.rmi").unlink()
    assert pickle.loads(pickled).get(2) == "b"


def test_the_first_format_of_pickles_still_loads():
    index, geo = pickle.loads((PYTHON / "tests/fixtures/1.pickle").read_bytes())
    assert (index.find(20), geo.get("10.0.2.9")) == (1, "AA")


def test_the_dask_example_on_a_local_cluster(geo, ranges, tmp_path):
    for day, addresses in enumerate([["10.0.0.1", "10.0.2.1"], ["10.0.2.2", "8.8.8.8"], ["10.0.2.3"]]):
        pd.DataFrame({"address": addresses}).to_csv(tmp_path / f"{day}.csv", index=False)
    printed = run(PYTHON / "examples/dask_countries.py", ranges.with_suffix(".rmi"), tmp_path / "*.csv")
    assert printed.split() == ["AA", "3", "BB", "1"]


def test_it_needs_neither_pandas_polars_nor_pyarrow():
    program = """if True:
        import sys
        class Absent:
            def find_spec(name, *_):
                if name in ("pyarrow", "polars"):
                    raise ModuleNotFoundError(name)
        sys.meta_path.insert(0, Absent)
        import rmi_opt
        assert rmi_opt.train([1, 2]).get([2]) == [1] and rmi_opt.Index([1, 2]).find([2]) == 1
        assert "pandas" not in sys.modules
        import pandas as pd
        times = pd.to_datetime(["2024-01-01T01:00+01:00", "2024-01-02T01:00+01:00"])
        rows = pd.DataFrame({"at": times, "name": pd.Categorical(["a", None]), "n": pd.array([None, 2**60 + 1])})
        table = rmi_opt.train(rows, column="at", value=["name", "n"])
        print(table.get(pd.Series(["2024-01-01T00:00Z", None, "2024-01-02T00:00Z"], dtype="string")).to_csv())
    """
    assert run("-c", program).split() == [",name,n", "0,a,", "1,,", f"2,,{2**60 + 1}"]


@pytest.mark.skipif(POLARS < (1, 38), reason="an older query of polars is no stream of Arrow")
def test_a_stream_may_need_the_gil_or_its_own_thread():
    program = """if True:
        import sqlite3, polars as pl, pyarrow as pa, rmi_opt
        lazy = pl.LazyFrame({"k": [1, 2]}).select(pl.col("k").map_elements(int, return_dtype=pl.Int64))
        schema, cursor = pa.schema({"k": pa.int64()}), sqlite3.connect(":memory:").execute("values (1), (2)")
        batches = (pa.record_batch([row], schema) for row in cursor)
        for stream in [lazy.collect_batches(), pa.RecordBatchReader.from_batches(schema, batches)]:
            print(rmi_opt.train(stream).get(2))
    """
    assert run("-c", program).split() == ["1", "1"]


def test_a_stream_that_fails_is_an_error_with_its_cause():
    batches = (pa.record_batch({"k": [1 // it]}) for it in (1, 0))
    with pytest.raises(ValueError, match="by zero"):
        rmi_opt.train(pa.RecordBatchReader.from_batches(pa.schema({"k": pa.int64()}), batches))


@pytest.mark.skipif(sys.platform != "linux", reason="looks for open files in /proc")
def test_sigterm_during_a_training_leaves_no_file(tmp_path):
    program = "import numpy, rmi_opt; rmi_opt.train(numpy.arange(3_000_000) ** 2)"
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen([sys.executable, "-c", program], cwd=PYTHON / "tests", env=environment) as child:
        while child.poll() is None:
            with contextlib.suppress(OSError):
                if any(it.readlink().is_relative_to(tmp_path) for it in Path(f"/proc/{child.pid}/fd").iterdir()):
                    child.terminate()
    assert (child.returncode, [*tmp_path.iterdir()]) == (-signal.SIGTERM, [])
