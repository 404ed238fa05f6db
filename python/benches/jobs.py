"""Measures whole jobs, from a table's first byte to its finished index, beside the part of each that polars can do.

    python python/benches/jobs.py [COMMAND]

COMMAND is the program to measure. The default is the `rmi-opt` on the path. All tables are made up.
"""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
from race import print_heading, print_row, seconds

import rmi_opt

COMMAND = sys.argv[1] if sys.argv[1:] else "rmi-opt"
ROWS = 5_000_000
ROUNDS = 9


def race(job: str, ours: Callable[[], object], peer: Callable[[], object]) -> None:
    taken = seconds({"ours": ours, "peer": peer}, ROUNDS)
    print_row(job, round(1000 * taken["ours"]), round(1000 * taken["peer"]), taken["ours"] / taken["peer"])


def from_csv(job: str, rows: pl.DataFrame, folder: Path) -> None:
    path = folder / "rows.csv"
    rows.write_csv(path, float_precision=2)
    values = [word for name in rows.columns[1:] for word in ("--value", name)]
    command = [COMMAND, "train", str(path), "--column", "key", *values, "--index", str(folder / "rows.rmi")]
    race(job, lambda: subprocess.run(command, capture_output=True, check=True), lambda: pl.read_csv(path))


def main() -> None:
    random = np.random.default_rng(0)
    rows = pl.DataFrame(
        {
            "key": random.integers(1, 2000, ROWS).cumsum(),
            "price": random.integers(0, 1_000_000, ROWS) / 100,
            "code": "C" + pl.Series(random.integers(0, 250, ROWS)).cast(pl.String),
        }
    )
    names = rows.select("key", name="name " + pl.Series(random.integers(0, 1 << 40, ROWS)).cast(pl.String))
    shuffled = rows.sample(fraction=1, shuffle=True, seed=0)

    print_heading(f"{ROWS:,} rows", "rmi-opt, ms", "polars, ms", "Ratio")
    with tempfile.TemporaryDirectory() as folder:
        from_csv("An index file from a CSV of three columns, beside `read_csv`", rows, Path(folder))
        from_csv("An index file from a CSV of distinct strings, beside `read_csv`", names, Path(folder))
    race(
        "A map from a shuffled frame, beside `sort`",
        lambda: rmi_opt.train(shuffled, column="key", value=["price", "code"], sort=True),
        lambda: shuffled.sort("key"),
    )


if __name__ == "__main__":
    main()
