"""Races a table of prefixes against three dicts, in giving MAC addresses their makers.

python benches/makers.py /usr/share/ieee-data

The folder has IEEE's oui.csv, mam.csv and oui36.csv, as in Debian's package ieee-data. Nine addresses in ten start
with a registered prefix, and the rest are random.
"""

import argparse
import csv
import random
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd
import polars as pl
from race import print_heading, print_row, seconds

import rmi_opt


def registry(path: Path) -> dict[str, str]:
    """Of the rows that repeat a prefix, the first counts."""
    with path.open(encoding="utf-8", newline="") as file:
        return {row["Assignment"]: row["Organization Name"] for row in reversed([*csv.DictReader(file)])}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--rows", type=int, default=2_000_000)
    parser.add_argument("--rounds", type=int, default=5)
    args, draw = parser.parse_args(), random.Random(1)
    paths = [args.folder / name for name in ("oui.csv", "mam.csv", "oui36.csv")]
    large, medium, small = map(registry, paths)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rmi_opt.GuessWarning)
        makers = rmi_opt.train(paths, column="Assignment", value="Organization Name", read_as="hex", prefix=True)

    prefixes = [*large, *medium, *small]
    starts = (draw.choice(prefixes) if draw.random() < 0.9 else "" for _ in range(args.rows))
    addresses = [bytes.fromhex(f"{start}{draw.getrandbits(48):012x}"[:12]).hex(":") for start in starts]

    def from_dicts() -> list[str | None]:
        plain = (address.replace(":", "").upper() for address in addresses)
        return [small.get(it[:9]) or medium.get(it[:7]) or large.get(it[:6]) for it in plain]

    in_polars, in_pandas = pl.Series(addresses), pd.Series(addresses)
    ours: dict[str, Callable[[], object]] = {
        "polars": lambda: makers.get(in_polars),
        "pandas": lambda: makers.get(in_pandas),
        "A list": lambda: makers.get(addresses),
    }
    assert [it and it.strip() for it in makers.get(in_polars)] == [it and it.strip() for it in from_dicts()]
    times = seconds({"dicts": from_dicts, **ours}, args.rounds)
    print_heading("Column", "ns an address", "Over three dicts")
    for name in ours:
        print_row(name, times[name] / args.rows * 1e9, f"{times['dicts'] / times[name]:.1f}x")


if __name__ == "__main__":
    main()
