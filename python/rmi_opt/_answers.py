"""An index file's answers, in the kind of column that the keys came in."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmi_opt._columns import is_of

# The values; whether each is missing; the categories, if the values are their codes; and the zone of any times.
Found = tuple[NDArray[Any], NDArray[np.bool_], list[str] | None, str | None]


def _numpy_array(found: Found, shape: tuple[int, ...]) -> NDArray[Any]:
    values, missing, categories, _ = found
    if categories is not None:
        values[missing] = -1
        return np.array([*categories, None], object)[values].reshape(shape)
    if values.dtype.kind in "mM":
        values[missing] = "NaT"
    return (values if values.dtype == object else np.ma.MaskedArray(values, missing)).reshape(shape)


def as_numpy(keys: NDArray[Any], names: list[str], found: list[Found]) -> Any:
    """An array of the keys' shape, or a dict of those."""
    arrays = [_numpy_array(column, keys.shape) for column in found]
    return arrays[0] if len(arrays) == 1 else dict(zip(names, arrays, strict=True))


def _pandas_array(pandas: Any, found: Found) -> Any:
    values, missing, categories, zone = found
    if categories is not None:
        values[missing] = -1
        return pandas.Categorical.from_codes(values, categories)
    if values.dtype.kind == "f":
        # pandas writes a missing float as NaN, and would not see one in a nullable array.
        return pandas.arrays.FloatingArray(values, missing | np.isnan(values))
    if values.dtype.kind in "bui":
        return (pandas.arrays.BooleanArray if values.dtype == bool else pandas.arrays.IntegerArray)(values, missing)
    if values.dtype.kind in "mM":
        values[missing] = "NaT"
    if values.dtype in (object, "M8[D]"):
        # pandas holds dates as objects too.
        return pandas.arrays.NumpyExtensionArray(values.astype(object))
    times = pandas.array(values, values.dtype)
    return times if zone is None else times.tz_localize("UTC").tz_convert(zone)


def as_pandas(keys: Any, names: list[str], found: list[Found]) -> Any:
    """A Series, an Index or an array, as the keys are; or a DataFrame."""
    pandas = sys.modules["pandas"]
    arrays = [_pandas_array(pandas, column) for column in found]
    is_index = isinstance(keys, pandas.Index)
    labels = keys if is_index else getattr(keys, "index", None)
    if len(arrays) > 1:
        return pandas.DataFrame(dict(zip(names, arrays, strict=True)), index=labels, copy=False)
    if is_index:
        return pandas.Index(arrays[0], name=keys.name)
    return arrays[0] if labels is None else pandas.Series(arrays[0], index=labels, name=keys.name, copy=False)


def as_arrow(keys: Any, names: list[str], found: list[Any]) -> Any:
    """A column or a frame of polars or pyarrow. Any other library gets what has Arrow's interface, or a dict of it."""
    if is_of(keys, "polars", "Series"):
        polars = sys.modules["polars"]
        columns, frame = [polars.Series(column).alias(keys.name) for column in found], polars.DataFrame
    elif is_of(keys, "pyarrow", "Array", "ChunkedArray"):
        pyarrow = sys.modules["pyarrow"]
        columns, frame = [pyarrow.array(column) for column in found], pyarrow.table
        if isinstance(keys, pyarrow.ChunkedArray):
            columns = [pyarrow.chunked_array([column]) for column in columns]
    else:
        columns, frame = found, dict
    return columns[0] if len(columns) == 1 else frame(dict(zip(names, columns, strict=True)))
