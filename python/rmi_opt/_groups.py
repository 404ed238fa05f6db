"""The keyword `by` of a lookup: the group of each key."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from rmi_opt._columns import Column, column_of, columns_of, is_arrow, is_frame, is_of, is_pandas


def is_column(item: object) -> bool:
    """Whether it has a name for each key, and is no single name."""
    if isinstance(item, (str, bytes, int)) or getattr(item, "ndim", 1) == 0:
        return False
    return (
        isinstance(item, (Collection, Iterator)) or is_arrow(item) or is_pandas(item) or is_of(item, "polars", "Expr")
    )


def cells_of(by: Any, headers: list[str]) -> list[Any]:
    """For each of a table's columns of groups, one name or a column of names."""
    if not headers:
        raise ValueError("the table has no groups; leave out by=, or train it with by=")
    wanted = (
        f"the table's rows are in groups by {' and '.join(map(repr, headers))}; give by= a name or a column of names"
    )
    if by is None:
        raise ValueError(wanted + (" for each of those" if len(headers) > 1 else ""))
    if is_frame(by):
        named = dict(columns_of(by))
        if not all(header in named for header in headers):
            raise ValueError(f"{wanted}, or a frame that has those columns")
        return [named[header] for header in headers]
    if isinstance(by, (list, tuple)) and len(by) == len(headers):
        return [*by]
    if len(headers) > 1 or (isinstance(by, (list, tuple)) and by and is_column(by[0])):
        raise ValueError(f"{wanted}, in a list of {len(headers)}")
    return [by]


def columns(cells: list[Any], keys: Any) -> list[Column]:
    """The cells as columns. A single name is a column of one entry, which stands for all."""
    for cell in cells:
        if is_of(cell, "polars", "Expr"):
            raise TypeError("by= is a polars expression, so the keys have to be one too")
        if is_of(cell, "pandas", "Series") and is_of(keys, "pandas", "Series") and not cell.index.equals(keys.index):
            raise ValueError(
                "the keys and by= have different labels; align them, or to pair them by position give .array"
            )
        if isinstance(cell, np.ndarray) and cell.ndim > 1 and cell.shape != np.shape(keys):
            raise ValueError(f"by= has the shape {cell.shape}, and the keys have {np.shape(keys)}; give them one shape")
    return [column_of(cell if is_column(cell) else [cell]) for cell in cells]
