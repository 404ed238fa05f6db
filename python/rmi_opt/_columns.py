"""The door: any column of Python, NumPy, pandas, polars or Arrow, in one exact and typed form.

Nothing here lets NumPy choose a type, since NumPy turns integers into floats beside a null or another sign. Of those
libraries only NumPy is imported.
"""

import array
import functools
import sys
from collections.abc import Collection, Iterator, Mapping, Set
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rmi_opt import _native
from rmi_opt._objects import zone_name

# What polars exports for these is not standard Arrow.
_ONLY_IN_POLARS = ("Object", "Null", "Int128", "UInt128")


class Column(NamedTuple):
    """What the native part reads. A list's objects are read one by one, each with its own type."""

    entries: NDArray[Any] | list[Any] | _native.Chunks
    # For an array, which of its entries are null.
    missing: NDArray[np.bool_] | None = None
    # For an array of times in UTC, their zone.
    zone: str | None = None
    # If the entries are categories, each row's category. pandas' -1 for a null becomes a code past them all.
    codes: NDArray[np.uint32] | None = None


def is_of(item: object, library: str, *names: str) -> bool:
    """Whether it is of one of these classes. It cannot be, unless their library has been imported."""
    return sys.modules.get(library) is not None and isinstance(item, _classes(library, names))


@functools.cache
def _classes(library: str, names: tuple[str, ...]) -> tuple[type, ...]:
    return tuple(getattr(sys.modules[library], name) for name in names)


def is_pandas(item: object) -> bool:
    """Whether it is a Series, an Index or an array of pandas'."""
    return is_of(item, "pandas", "Series", "Index") or is_of(item, "pandas.api.extensions", "ExtensionArray")


def is_arrow(item: object) -> bool:
    """Whether it has Arrow's PyCapsule interface."""
    return hasattr(item, "__arrow_c_array__") or hasattr(item, "__arrow_c_stream__")


def is_frame(item: object) -> bool:
    """Whether it is a data frame of pandas, polars or pyarrow."""
    is_table = is_of(item, "pyarrow", "Table", "RecordBatch")
    return is_table or is_of(item, "pandas", "DataFrame") or is_of(item, "polars", "DataFrame")


def columns_of(frame: Any) -> list[tuple[object, Any]]:
    """The name and the column of each of a frame's columns."""
    if is_of(frame, "pandas", "DataFrame"):
        return [*frame.items()]
    if is_of(frame, "polars", "DataFrame"):
        return [(column.name, column) for column in frame.get_columns()]
    return [*zip(frame.column_names, frame.columns, strict=True)]


def column_of(given: Any) -> Column:
    """Any array is flattened, and any stream is drained."""
    if isinstance(given, np.ndarray):
        return _of_numpy(given)
    if isinstance(given, _native.Chunks):
        return Column(given)
    if is_pandas(given):
        return _of_pandas(given)
    if is_of(given, "polars", "Series") and is_arrow(given):
        return _of_polars(given)
    if is_arrow(given):
        return Column(_native.Chunks(given))
    if _has_own_type(given):
        return _of_numpy(np.asarray(given))
    objects = given if isinstance(given, list) else list(given)
    first: Any = objects[0] if objects else None
    # Only an array can have some of NumPy's types, such as durations in months.
    is_rare = isinstance(first, (np.datetime64, np.timedelta64, np.longdouble))
    if is_rare and all(type(item) is type(first) and item.dtype == first.dtype for item in objects):
        return _of_numpy(np.array(objects, first.dtype))
    return Column(objects)


def shaped(given: Any) -> tuple[Column, tuple[int, ...] | None]:
    """One object, a column or nested lists as a column, with NumPy's shape for them. A plain column needs no shape."""
    if is_pandas(given) or is_arrow(given):
        return column_of(given), None
    if isinstance(given, (np.ndarray, np.generic)) or _has_own_type(given):
        values = np.asanyarray(given)
        return _of_numpy(values), values.shape
    if not _is_sequence(given) and not isinstance(given, Iterator):
        return Column([given]), ()
    objects = given if isinstance(given, list) else list(given)
    shape: tuple[int, ...] = (len(objects),)
    while objects and _is_sequence(objects[0]):
        if not all(_is_sequence(row) and len(row) == len(objects[0]) for row in objects):
            raise ValueError("the nested lists differ in length; give them one length")
        shape, objects = (*shape, len(objects[0])), [item for row in objects for item in row]
    return column_of(objects), shape


def _is_sequence(item: object) -> bool:
    is_one = isinstance(item, (str, bytes, Set, Mapping)) or getattr(item, "ndim", 1) == 0
    return not is_one and (isinstance(item, Collection) or is_arrow(item))


def _has_own_type(item: object) -> bool:
    """Whether it is some other library's array, which has a type of NumPy's already."""
    if is_of(item, "polars", "Series") or is_of(item, "pyarrow", "Array", "ChunkedArray"):
        raise TypeError(f"this {type(item).__name__} lacks Arrow's PyCapsule interface; upgrade its library")
    may_have_nulls = is_of(getattr(item, "dtype", None), "pandas.api.extensions", "ExtensionDtype")
    return isinstance(item, (array.array, bytearray, memoryview)) or (hasattr(item, "__array__") and not may_have_nulls)


def _of_numpy(given: NDArray[Any]) -> Column:
    if given.dtype.kind in "OT":
        return Column(np.ma.ravel(given).tolist() if np.ma.isMaskedArray(given) else np.ravel(given).tolist())
    values = np.ascontiguousarray(given, given.dtype.newbyteorder("=")).reshape(-1)
    missing = np.ma.getmaskarray(given).ravel() if not given.dtype.names and np.ma.is_masked(given) else None
    if values.dtype.kind in "mM" and np.datetime_data(values.dtype)[0] == "generic":
        # With no unit, a time can only be NaT, and a duration is a plain count.
        return Column(values.view("M8[s]"), missing) if values.dtype.kind == "M" else counts_of(values, missing)
    return Column(values, missing)


def counts_of(durations: NDArray[Any], missing: NDArray[np.bool_] | None) -> Column:
    """Durations as integers."""
    return Column(durations.view(np.int64), np.isnat(durations) | (False if missing is None else missing))


def _of_pandas(given: Any) -> Column:
    dtype = given.dtype
    if isinstance(dtype, np.dtype) or is_of(given, "pandas.arrays", "NumpyExtensionArray"):
        return _of_numpy(np.asarray(given))
    values = getattr(given, "array", given)
    if is_of(dtype, "pandas", "CategoricalDtype"):
        return column_of(dtype.categories)._replace(codes=values.codes.astype(np.uint32))
    if is_of(dtype, "pandas", "DatetimeTZDtype"):
        return _of_numpy(np.asarray(given, dtype.base))._replace(zone=zone_name(dtype.tz))
    if getattr(dtype, "storage", "").startswith("pyarrow"):
        return column_of(values.__arrow_array__())
    if hasattr(dtype, "numpy_dtype"):
        return _of_numpy(np.ma.MaskedArray(values.to_numpy(dtype.numpy_dtype, na_value=0), values.isna()))
    return column_of(list(given))


def _of_polars(given: Any) -> Column:
    dtype = type(given.dtype).__name__
    if dtype in _ONLY_IN_POLARS:
        return Column(given.to_list())
    if dtype in ("String", "Binary") or dtype.startswith(("Int", "UInt", "Float")):
        return Column(_native.Chunks(given))
    # Before 1.33, polars exports times, categories and decimals rightly only as part of a frame.
    [(_, chunks)] = _native.Chunks(given.to_frame()).columns() or []
    return Column(chunks)
