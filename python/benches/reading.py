"""Measures the command `rmi-opt train` on many files, on many columns, and within a limit on memory.

    python python/benches/reading.py [COMMAND]

COMMAND is the program to measure. The default is the `rmi-opt` on the path. All tables are made up. It needs Linux.
"""

import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl
from race import print_heading, print_row, seconds

COMMAND = sys.argv[1] if sys.argv[1:] else "rmi-opt"
HASHES = 10_000_000
DATA_LIMIT = 150_000_000
ROUNDS = 7
RANDOM = np.random.default_rng(0)


def train(words: list[str | Path], index: Path, prepare: Callable[[], None] | None = None) -> int:
    """Runs the command, and gives the bytes that it printed."""
    command = [COMMAND, "train", *words, "--index", index]
    done = subprocess.run(command, capture_output=True, check=True, preexec_fn=prepare)
    return len(done.stdout) + len(done.stderr)


def within_a_limit(folder: Path) -> None:
    path = folder / "hashes.txt"
    leading = np.sort(RANDOM.integers(0, 1 << 63, HASHES)) << 1
    with path.open("w") as file:
        for part in np.split(leading.astype("u8"), 100):
            rests = RANDOM.bytes(12 * len(part)).hex(" ", 12).split()
            rows = zip(part.tolist(), rests, strict=True)
            file.writelines(f"{start:016x}{rest}:{start % 997}\n" for start, rest in rows)

    def limit() -> None:
        resource.setrlimit(resource.RLIMIT_DATA, (DATA_LIMIT, DATA_LIMIT))

    taken = seconds({"ours": lambda: train([path, "--column", "1", "--value", "2"], folder / "x.rmi", limit)}, 1)
    print_heading("Hashes", "Limit on memory, MB", "`train`, s")
    print_row(f"{HASHES:,}", DATA_LIMIT // 10**6, taken["ours"])


def many_files(folder: Path, count: int) -> list[str | Path]:
    paths = [folder / f"{count}-{number:05}.csv" for number in range(count)]
    for number, path in enumerate(paths):
        path.write_text("k,v\n" + "".join(f"{row * count + number},{row}\n" for row in range(20)))
    return [*paths, "--column", "k", "--value", "v"]


def many_columns(folder: Path, count: int) -> list[str | Path]:
    names, path = [f"v{number}" for number in range(count)], folder / f"{count}.csv"
    rows = pl.DataFrame(RANDOM.integers(0, 1000, (200, count)), names, orient="row")
    rows.with_row_index("k").write_csv(path)
    return [path, "--column", "k", *(word for name in names for word in ("--value", name))]


def growth(folder: Path, what: str, make: Callable[[Path, int], list[str | Path]]) -> None:
    few, many, index = make(folder, 1000), make(folder, 10_000), folder / "x.rmi"
    taken = seconds({"few": lambda: train(few, index), "many": lambda: train(many, index)}, ROUNDS)
    print_row(what, taken["many"] / taken["few"], train(many, index) / train(few, index))


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_heading("10,000 over 1,000", "Time", "Output")
        growth(folder, "Files", many_files)
        growth(folder, "Value columns", many_columns)
        within_a_limit(folder)


if __name__ == "__main__":
    main()
