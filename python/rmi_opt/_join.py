"""The as-of join of two data frames."""

from collections.abc import Hashable, Sequence
from typing import Any, Literal, TypeVar, cast

from rmi_opt import _gather, _native
from rmi_opt._columns import Column, column_of, columns_of, is_frame, is_of
from rmi_opt._file import Tolerance

_Frame = TypeVar("_Frame")
_Names = Hashable | Sequence[Hashable]
_QUERIES: dict[str, Literal["floor", "ceiling", "nearest"]] = {
    "backward": "floor",
    "forward": "ceiling",
    "nearest": "nearest",
}


def join_asof(
    left: _Frame,
    right: object,
    on: Hashable = None,
    *,
    by: _Names = None,
    strategy: Literal["backward", "forward", "nearest"] = "backward",
    tolerance: Tolerance = None,
    strict: bool = False,
    matched: str | None = None,
    left_on: Hashable = None,
    right_on: Hashable = None,
    left_by: _Names = None,
    right_by: _Names = None,
    threads: int | None = None,
) -> _Frame:
    """Gives each left row the columns of the right row that is nearest in time, or in any other number.

    Neither frame need be sorted. The result is a frame of the left frame's kind, with the left rows in their order.
    The right frame's other columns follow, with `_right` after a name that is taken. Those columns are null where no
    row matches.

    Args:
        left: A data frame of pandas, polars or pyarrow.
        right: Another frame. Among its rows with one key, "backward" takes the last and "forward" takes the first.
        on: The column of keys: integers, floats, times or durations. A row whose key is null matches nothing.
        by: A column that has to be equal too, or a list of several. As in pandas, a null equals a null.
        strategy: "backward" takes the last right row whose key is at most the left key. "forward" takes the first right
            row whose key is at least the left key. "nearest" takes the closer row, and at a tie the backward row.
        tolerance: The greatest distance that still matches: a number, or among times a `timedelta` or a span such as
            "90s" or "2h".
        strict: Skips the right rows whose key equals the left key.
        matched: The name of one more column, which has the right row's key.
        left_on: With `right_on`, in the place of `on`, for columns whose names differ. The result has both columns.
        left_by: With `right_by`, in the place of `by`.
        threads: The most threads to use. The default is one for each core.

    Raises:
        TypeError: If a left column cannot be compared with its right one.
        ValueError: If a frame lacks a column, or a keyword's value is malformed.
    """
    if strategy not in _QUERIES:
        raise ValueError(f'strategy is "backward", "forward" or "nearest", not {strategy!r}')
    (asked, held), (left_on, right_on) = map(_collected, (left, right)), _both("on", on, left_on, right_on)
    left_by, right_by = (_listed(names) for names in _both("by", by, left_by, right_by))
    if left_on is None or len(left_by) != len(right_by):
        raise ValueError("give on= the column of keys, and left_by= as many columns as right_by=")
    sides = _compared(asked, [left_on, *left_by], "left"), _compared(held, [right_on, *right_by], "right")
    wanted = _added(asked, held, [*right_by, *([right_on] if right_on == left_on else [])], right_on, matched)
    rows = _native.join_rows(*sides, (_QUERIES[strategy], strict, tolerance, None), threads)
    joined = _gather.beside(asked, held, wanted, rows)
    return cast("_Frame", joined.lazy() if is_of(left, "polars", "LazyFrame") else joined)


def _added(left: Any, right: Any, shared: list[Any], on: Hashable, matched: str | None) -> list[tuple[object, int]]:
    """The name in the result, and the position in the right frame, of each column that the join adds."""
    taken, wanted = {name for name, _ in columns_of(left)}, list[tuple[object, int]]()
    names = [name for name, _ in columns_of(right)]
    others = [(name, at) for at, name in enumerate(names) if name not in shared]
    # A name that is free stays with its own column.
    reserved = taken | {name for name, _ in others}
    if matched is not None:
        if matched in reserved:
            raise ValueError(f"the result has a column {matched!r} already; give matched= another name")
        others.insert(0, (matched, names.index(on)))
    for name, at in others:
        free = name
        while free in taken or (free != name and free in reserved):
            free = f"{free}_right"
        taken.add(free)
        wanted.append((free, at))
    return wanted


def _collected(frame: Any) -> Any:
    if is_of(frame, "polars", "LazyFrame"):
        return frame.collect()
    if not is_frame(frame):
        raise TypeError(f"cannot join this {type(frame).__name__}; give a data frame of pandas, polars or pyarrow")
    return frame


def _both(keyword: str, shared: Any, left: Any, right: Any) -> tuple[Any, Any]:
    """What a keyword says for the left frame, and for the right one."""
    if (left is None) != (right is None) or (shared is not None and left is not None):
        raise ValueError(f"give either {keyword}=, or both left_{keyword}= and right_{keyword}=")
    return (shared, shared) if left is None else (left, right)


def _listed(names: Any) -> list[Any]:
    return [] if names is None else [*names] if isinstance(names, (list, tuple)) else [names]


def _compared(frame: Any, names: list[Any], side: str) -> list[tuple[str, Column]]:
    """The columns with these names."""
    columns = columns_of(frame)

    def named(wanted: object) -> Any:
        if is_of(wanted, "polars", "Expr", "Series"):
            raise TypeError("on= and by= take the names of columns, and no expressions or Series")
        found = [column for name, column in columns if name == wanted]
        if not found and is_of(frame, "pandas", "DataFrame") and wanted in frame.index.names:
            raise ValueError(f"{wanted!r} is the index of the {side} frame; make it a column with reset_index()")
        if len(found) != 1:
            listed = ", ".join(repr(name) for name, _ in columns[:20])
            raise ValueError(f"the {side} frame has {len(found) or 'no'} columns named {wanted!r}; it has {listed}")
        return found[0]

    return [(repr(name), column_of(named(name))) for name in names]
