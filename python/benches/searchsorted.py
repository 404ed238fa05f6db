"""Races Index.searchsorted against NumPy, polars and DuckDB.

    python python/benches/searchsorted.py [TABLE...]

A table is a SOSD file whose name ends in uint32 or uint64. The default is the flight times.
"""

import statistics
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import polars as pl
from numpy.typing import NDArray
from race import print_heading, print_row, seconds

import rmi_opt

QUERIES = 2_000_000
SINGLES = 50_000
ROUNDS = 9
FEW = (1, 3, 10)
FLIGHTS = Path(__file__).parents[2] / "data/flights_ts_uint64"


def workload(keys: NDArray[Any]) -> NDArray[Any]:
    """Random keys of the table, and as many values from within its gaps, shuffled."""
    random = np.random.default_rng(0)
    gaps = random.choice(np.flatnonzero(np.diff(keys) > 1), QUERIES // 2)
    absent = random.integers(keys[gaps] + 1, keys[gaps + 1], dtype=keys.dtype)
    return random.permutation(np.concatenate([random.choice(keys, QUERIES // 2), absent]))


def by_duckdb(keys: NDArray[Any], queries: NDArray[Any]) -> Callable[[], Any]:
    """An as-of join with the distinct keys. It is spared putting its answers back in the queries' order."""
    database, (distinct, first) = duckdb.connect(), np.unique(keys, return_index=True)
    database.register("keys_given", pl.DataFrame({"key": distinct, "position": first}))
    database.register("queries_given", pl.DataFrame({"query": queries}))
    database.execute("create table keys as from keys_given; create table queries as from queries_given")
    return lambda: database.execute("select position from queries asof join keys on query <= key").fetchnumpy()


def each(search: Callable[[Any], object], queries: list[Any]) -> None:
    for query in queries:
        search(query)


def race(keys: NDArray[Any]) -> tuple[list[float], list[float]]:
    """NumPy's nanoseconds and the speed-ups; and what making the index costs, in milliseconds and in queries."""
    queries, index = workload(keys), rmi_opt.Index(keys)
    key_series, query_series, join = pl.Series(keys), pl.Series(queries), by_duckdb(keys, queries)
    expected, singles = keys.searchsorted(queries), [*queries[:SINGLES]]
    assert np.array_equal(index.searchsorted(queries), expected)
    assert [index.searchsorted(query) for query in singles] == [*expected[:SINGLES]]
    assert np.array_equal(key_series.search_sorted(query_series, "left"), expected)
    assert np.array_equal(np.sort(join()["position"]), np.sort(expected))
    contenders: dict[str, Callable[[], object]] = {
        "cores": lambda: index.searchsorted(queries),
        "thread": lambda: index.searchsorted(queries, threads=1),
        "numpy": lambda: keys.searchsorted(queries),
        "polars": lambda: key_series.search_sorted(query_series, "left"),
        "duckdb": join,
        "one": lambda: each(index.searchsorted, singles),
        "numpy one": lambda: each(keys.searchsorted, singles),
        "making": lambda: rmi_opt.Index(keys, copy=False),
    }
    time = seconds(contenders, ROUNDS)
    pairs = [("numpy", "cores"), ("numpy", "thread"), ("polars", "cores"), ("duckdb", "cores"), ("numpy one", "one")]
    speed_ups = [time[peer] / time[ours] for peer, ours in pairs]
    return [time["numpy"] / QUERIES * 1e9, *speed_ups], [time["making"] * 1e3, break_even(keys, queries)]


def race_of_few(keys: NDArray[Any]) -> list[float]:
    """The speed-up for arrays of a few queries each."""
    queries, index, speed_ups = workload(keys), rmi_opt.Index(keys), []
    for count in FEW:
        arrays = [*queries[: SINGLES * count].reshape(-1, count)]
        ours, numpy = partial(each, index.searchsorted, arrays), partial(each, keys.searchsorted, arrays)
        time = seconds({"ours": ours, "numpy": numpy}, ROUNDS)
        speed_ups.append(time["numpy"] / time["ours"])
    return speed_ups


def break_even(keys: NDArray[Any], queries: NDArray[Any]) -> float:
    """The fewest queries, in steps of about a fifth, that making an index and asking it answers sooner than NumPy."""

    def pays(count: int) -> bool:
        some = np.resize(queries, count)
        ours, numpy = (lambda: rmi_opt.Index(keys, copy=False).searchsorted(some)), (lambda: keys.searchsorted(some))
        time = seconds({"ours": ours, "numpy": numpy}, 5)
        return time["ours"] < time["numpy"]

    low, high = 100, 32_000_000
    while high > 1.2 * low:
        middle = int((low * high) ** 0.5)
        low, high = (low, middle) if pays(middle) else (middle, high)
    return float(f"{high:.2g}")


def main() -> None:
    print(f"NumPy {np.__version__}, polars {pl.__version__}, DuckDB {duckdb.__version__}")
    peers = ["Over NumPy", "On one thread", "Over polars", "Over DuckDB", "One key at a time"]
    print_heading("Table", "NumPy, ns", *peers, "Making it, ms", "Pays from")
    paths, rows, few = [Path(word) for word in sys.argv[1:]] or [FLIGHTS], [], []
    for path in paths:
        keys = np.fromfile(path, "<u4" if path.name.endswith("32") else "<u8", offset=8)
        speeds, (making, queries) = race(keys)
        print_row(path.name, f"{speeds[0]:.0f}", *speeds[1:], making, f"{queries:,.0f}")
        rows.append(speeds[1:])
        few.append(race_of_few(keys))
    print_row("Geometric mean", "", *map(statistics.geometric_mean, zip(*rows, strict=True)), "", "")
    print_heading("Table", *(f"Arrays of {count}" for count in FEW))
    for path, speeds in zip(paths, few, strict=True):
        print_row(path.name, *speeds)


if __name__ == "__main__":
    main()
