"""A join's result: some rows of the right frame, in their own types, beside the left frame."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmi_opt._columns import columns_of, is_of


def beside(left: Any, right: Any, wanted: list[tuple[object, int]], rows: NDArray[np.intp]) -> Any:
    """`wanted` has the new name and the position of each right column. A row of -1 is all nulls."""
    if is_of(left, "pandas", "DataFrame"):
        join = _of_pandas
    else:
        join = _of_polars if is_of(left, "polars", "DataFrame") else _of_arrow
    columns = columns_of(right)
    return join(left, {name: columns[at][1] for name, at in wanted}, rows)


def _as_arrow(column: Any) -> Any:
    """Another library's column. Only such a column needs pyarrow."""
    import pyarrow

    if is_of(column, "polars", "Series"):
        return column.to_arrow()
    return pyarrow.array(column) if is_of(column, "pandas", "Series") else column


def _of_pandas(left: Any, columns: dict[object, Any], rows: NDArray[np.intp]) -> Any:
    pandas, has_missing = sys.modules["pandas"], bool(rows.min(initial=0) < 0)

    def taken(column: Any) -> Any:
        if not isinstance(column, pandas.Series):
            values = pandas.arrays.ArrowExtensionArray(_as_arrow(column))
        elif not isinstance(column.dtype, np.dtype):
            values = column.array
        elif column.dtype.kind in "bui" and has_missing:
            # These have no null. pandas itself would make floats of them, which round.
            values = pandas.array(column.to_numpy())
        else:
            values = column.to_numpy()
        is_plain = isinstance(values, np.ndarray)
        found = (pandas.api.extensions.take if is_plain else type(values).take)(values, rows, allow_fill=has_missing)
        return pandas.Series(found, index=left.index, dtype=values.dtype, copy=False).to_frame()

    joined = pandas.concat([left, *map(taken, columns.values())], axis=1)
    joined.columns = left.columns.append(pandas.Index([*columns])) if columns else left.columns
    return joined


def _of_polars(left: Any, columns: dict[object, Any], rows: NDArray[np.intp]) -> Any:
    polars = sys.modules["polars"]
    own = {
        str(name): it if isinstance(it, polars.Series) else polars.from_arrow(_as_arrow(it))
        for name, it in columns.items()
    }
    # No unsigned integer is -1, so the cast makes those rows null.
    positions = polars.Series(rows).cast(polars.get_index_type(), strict=False)
    taken = polars.DataFrame(own)
    are_numbers = all(dtype.is_numeric() or dtype.is_temporal() for dtype in taken.dtypes)
    if are_numbers and len(taken) and positions.has_nulls():
        # polars gathers numbers several times as fast if no position is null.
        taken = taken[positions.fill_null(0)].select(polars.when(positions.is_not_null()).then(polars.all()))
        return left.hstack(taken)
    return left.hstack(taken[positions]) if own else left.clone()


def _of_arrow(left: Any, columns: dict[object, Any], rows: NDArray[np.intp]) -> Any:
    pyarrow = sys.modules["pyarrow"]
    positions, joined = pyarrow.array(rows, mask=rows < 0), left
    for name, column in columns.items():
        values = _as_arrow(column)
        # pyarrow cannot gather views.
        plain = {"string_view": pyarrow.large_string(), "binary_view": pyarrow.large_binary()}.get(str(values.type))
        taken = values.take(positions) if plain is None else values.cast(plain).take(positions).cast(values.type)
        is_whole = isinstance(left, pyarrow.RecordBatch) and isinstance(taken, pyarrow.ChunkedArray)
        joined = joined.append_column(str(name), taken.combine_chunks() if is_whole else taken)
    return joined
