"""Races the countries of a million IPv4 addresses, from a polars column of text, against polars and DuckDB alone.

    python python/benches/addresses.py [RANGES]

RANGES has rows of first,last,country with addresses as numbers, as Tor's file geoip does. The default is made up.
"""

import sys
from collections.abc import Callable

import duckdb
import numpy as np
import polars as pl
from race import print_heading, print_row, seconds

import rmi_opt

ADDRESSES = 1_000_000
ROUNDS = 15
WEIGHTS = [1 << 24, 1 << 16, 1 << 8, 1]


def read_ranges() -> pl.DataFrame:
    schema = pl.Schema({"first": pl.UInt32(), "last": pl.UInt32(), "country": pl.String()})
    if sys.argv[1:]:
        return pl.read_csv(sys.argv[1], has_header=False, comment_prefix="#", schema=schema)
    random = np.random.default_rng(0)
    cuts = np.unique(random.integers(0, 1 << 24, 400_000)) << 8
    return pl.DataFrame([cuts[:-1], cuts[1:] - 1, random.integers(0, 250, len(cuts) - 1).astype(str)], schema)


def by_polars(ranges: pl.DataFrame, frame: pl.DataFrame) -> dict[str, Callable[[], pl.Series]]:
    """Each way to parse with each way to search, in each engine."""
    ranges, text = ranges.with_columns(pl.col("country").cast(pl.Categorical)), pl.col("address")
    parts: dict[str, tuple[pl.Expr, Callable[[int], pl.Expr]]] = {
        "split_exact": (text.str.split_exact(".", 3), lambda at: text.struct[at].cast(pl.UInt32)),
        "split": (text.str.split(".").cast(pl.List(pl.UInt32)), lambda at: text.list.get(at)),
    }
    key, found = pl.col("key"), pl.when(pl.col("key").is_between("first", "last")).then("country")

    def search_sorted(keys: pl.DataFrame) -> pl.Series:
        rows = ranges["first"].search_sorted(keys["key"], "right").clip(1) - 1
        return keys.hstack(ranges[rows]).select(found).to_series()

    def join_asof(keys: pl.DataFrame) -> pl.Series:
        joined = keys.with_row_index().sort(key).join_asof(ranges, left_on=key, right_on="first")
        return joined.select(found.sort_by("index")).to_series()

    def way(parse: str, search: Callable[[pl.DataFrame], pl.Series], streams: bool) -> Callable[[], pl.Series]:
        split, part = parts[parse]
        keys = frame.lazy().select(split).select(key=pl.sum_horizontal(part(at) * WEIGHTS[at] for at in range(4)))
        return lambda: search(keys.collect(engine="streaming" if streams else "in-memory"))

    return {
        f"polars: {parse}, {search.__name__}{', streaming' * streams}": way(parse, search, streams)
        for parse in parts
        for search in (search_sorted, join_asof)
        for streams in (False, True)
    }


def by_duckdb(ranges: pl.DataFrame, frame: pl.DataFrame) -> dict[str, Callable[[], pl.Series]]:
    """Both tables are loaded beforehand, and the answers are left in any order."""
    database = duckdb.connect()
    database.register("ranges_given", ranges)
    database.register("frame_given", frame)
    database.execute("create type countries as enum (select distinct country from ranges_given)")
    database.execute("create table ranges as select * replace (country::countries as country) from ranges_given")
    database.execute("create table frame as from frame_given")
    parts = {"split_part": "split_part(address, '.', {})", "string_split": "string_split(address, '.')[{}]"}

    def way(part: str) -> Callable[[], pl.Series]:
        key = " + ".join(f"{part.format(at + 1)}::uinteger * {weight}" for at, weight in enumerate(WEIGHTS))
        joined = f"(select {key} as key from frame) asof left join ranges on key >= ranges.first"
        return lambda: database.sql(f"select if(key <= ranges.last, country, null) from {joined}").pl().to_series()

    return {f"DuckDB: {name}, as-of join": way(part) for name, part in parts.items()}


def race(title: str, geo: rmi_opt.IndexFile, ranges: pl.DataFrame, numbers: pl.Series) -> None:
    frame = pl.select(address=pl.concat_str([pl.lit(numbers) // it % 256 for it in WEIGHTS], separator="."))
    peers = by_polars(ranges, frame) | by_duckdb(ranges, frame)
    ours: dict[str, Callable[[], pl.Series]] = {
        "rmi-opt": lambda: geo.get(frame["address"]),
        "rmi-opt, one thread": lambda: geo.get(frame["address"], threads=1),
    }
    answers = ours["rmi-opt"]().cast(pl.String)
    for name, peer in peers.items():
        theirs = peer().cast(pl.String)
        assert theirs.sort().equals(answers.sort()) if name.startswith("DuckDB") else theirs.equals(answers), name
    time = seconds(ours | peers, ROUNDS)
    print_heading(title, "ns an address", "Over the best peer")
    for name in sorted(time, key=time.__getitem__):
        print_row(name, time[name] / ADDRESSES * 1e9, min(time[peer] for peer in peers) / time[name])


def main() -> None:
    print(f"polars {pl.__version__}, DuckDB {duckdb.__version__}")
    ranges, random = read_ranges(), np.random.default_rng(1)
    geo = rmi_opt.train(ranges, column="first", end="last", value="country", read_as="ip")
    race("Any addresses", geo, ranges, pl.Series(random.integers(0, 1 << 32, ADDRESSES)))
    some = ranges[random.integers(0, len(ranges), ADDRESSES)]
    within = random.integers(some["first"].to_numpy(), some["last"].to_numpy(), endpoint=True)
    race("Within random ranges", geo, ranges, pl.Series(within))


if __name__ == "__main__":
    main()
