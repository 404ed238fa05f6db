"""What the benchmarks share."""

import random
import statistics
import time
from collections.abc import Callable, Mapping


def seconds(contenders: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """The median time of each. They take turns, in a new order each round, so a busy machine slows them alike."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for round_number in range(rounds):
        for name in random.Random(round_number).sample([*contenders], len(contenders)):
            start = time.perf_counter()
            contenders[name]()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(taken) for name, taken in times.items()}


def print_row(*cells: object) -> None:
    """A row of a Markdown table."""
    print("|", " | ".join(f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in cells), "|", flush=True)


def print_heading(*cells: str) -> None:
    """The first two rows of one."""
    print()
    print_row(*cells)
    print("|---|" + "--:|" * (len(cells) - 1))
