"""Races `join_asof`, and a trained table, against the as-of joins of polars, pandas and DuckDB.

python benches/joins.py [--rows 5000000] [--tickers 500]

The trades and the quotes are synthetic: random times in one trading day. A peer that needs sorted trades sorts them,
and is spared putting them back in their order.
"""

import argparse
import string
import warnings
from collections.abc import Callable

import duckdb
import numpy as np
import pandas as pd
import polars as pl
from race import print_heading, print_row, seconds

import rmi_opt

TRADING_DAY = 23_400 * 10**9
PEERS = ("polars", "pandas", "DuckDB")
OURS = ("polars frames", "pandas frames", "trained")


def made_up(random: np.random.Generator, rows: int, tickers: pl.Series | None, value: str) -> pl.DataFrame:
    """Rows in the order of their times."""
    times = (np.sort(random.integers(0, TRADING_DAY, rows)) + 1_700_000_000 * 10**9).astype("M8[ns]")
    frame = pl.DataFrame({"time": times, value: random.integers(100, 50_000, rows) / 100})
    if tickers is None:
        return frame
    return frame.with_columns(ticker=tickers.gather(random.integers(0, len(tickers), rows)))


def race(label: str, trades: pl.DataFrame, quotes: pl.DataFrame, rounds: int) -> None:
    is_sorted, (left, right) = trades["time"].is_sorted(), (trades.to_pandas(), quotes.to_pandas())
    by, names = ("ticker", trades["ticker"]) if "ticker" in trades else (None, None)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rmi_opt.GuessWarning)
        table, database = rmi_opt.train(quotes, column="time", by=by, value="bid"), duckdb.connect()
    database.register("trades", trades.to_arrow())
    database.register("quotes", quotes.to_arrow())
    equal = "t.ticker = q.ticker and" if by else ""
    query = f"select t.*, bid from trades t asof left join quotes q on {equal} t.time >= q.time"

    def in_polars() -> pl.DataFrame:
        ordered = trades if is_sorted else trades.sort("time")
        return ordered.join_asof(quotes, on="time", by=by, check_sortedness=False)

    contenders: dict[str, Callable[[], object]] = {
        "polars": in_polars,
        "pandas": lambda: pd.merge_asof(left if is_sorted else left.sort_values("time"), right, on="time", by=by),
        "DuckDB": lambda: database.sql(query).pl(),
        "polars frames": lambda: rmi_opt.join_asof(trades, quotes, on="time", by=by),
        "pandas frames": lambda: rmi_opt.join_asof(left, right, on="time", by=by),
        "trained": lambda: table.floor(trades["time"], by=names),
    }
    joined = rmi_opt.join_asof(trades, quotes, on="time", by=by)
    assert joined.sort(joined.columns).equals(in_polars().sort(joined.columns))
    assert joined["bid"].equals(table.floor(trades["time"], by=names))
    times = seconds(contenders, rounds)
    best = min(times[peer] for peer in PEERS)
    print_row(label, *(f"{times[name]:.2f} s" for name in PEERS), *(f"{best / times[name]:.1f}x" for name in OURS))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=5_000_000, help="of the trades, and of the quotes")
    parser.add_argument("--tickers", type=int, default=500)
    parser.add_argument("--rounds", type=int, default=5)
    args, random, names = parser.parse_args(), np.random.default_rng(1), set[str]()
    while len(names) < args.tickers:
        names.add("".join(random.choice([*string.ascii_uppercase], random.integers(2, 6))))
    tickers = pl.Series(sorted(names))
    print_heading("Trades, tickers", *PEERS, *OURS)
    kinds = {"text": tickers, "categories": tickers.cast(pl.Enum(tickers)), "integers": pl.Series(range(len(tickers)))}
    for kind, typed in [*kinds.items(), ("none", None)]:
        trades, quotes = made_up(random, args.rows, typed, "price"), made_up(random, args.rows, typed, "bid")
        race(f"Shuffled, {kind}", trades.sample(fraction=1, shuffle=True, seed=1), quotes, args.rounds)
        race(f"Sorted, {kind}", trades, quotes, args.rounds)


if __name__ == "__main__":
    main()
