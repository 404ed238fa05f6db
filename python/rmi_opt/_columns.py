"""The columns of NumPy, pandas, polars and Arrow, as the native part takes them. None of those is imported here."""

import contextlib
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmi_opt import _native

# What polars exports for these is not standard Arrow.
_ONLY_IN_POLARS = ("Object", "Null", "Int128", "UInt128")


def is_of(item: object, library: str, *names: str) -> bool:
    """Whether it is of one of these classes. It cannot be, unless their library has been imported."""
    module = sys.modules.get(library)
    return module is not None and any(isinstance(item, getattr(module, name)) for name in names)


def is_pandas(item: object) -> bool:
    """Whether it is a Series, an Index or an array of pandas'."""
    return is_of(item, "pandas", "Series", "Index") or is_of(item, "pandas.api.extensions", "ExtensionArray")


def is_arrow(item: object) -> bool:
    """Whether it has Arrow's PyCapsule interface."""
    return hasattr(item, "__arrow_c_array__") or hasattr(item, "__arrow_c_stream__")


def array_of(column: Any) -> NDArray[Any]:
    """An array of NumPy's, with no copy where none is needed. It is a masked one if there are nulls."""
    if isinstance(column, np.ndarray):
        return column
    if isinstance(column, list):
        return np.asarray(column)
    if is_pandas(column):
        dtype = column.dtype
        if is_of(dtype, "pandas", "DatetimeTZDtype"):
            return np.asarray(column, dtype.base)
        if is_of(dtype, "pandas", "ArrowDtype"):
            return array_of(getattr(column, "array", column).__arrow_array__())
        if hasattr(dtype, "numpy_dtype"):
            values, nulls = column.to_numpy(dtype.numpy_dtype, na_value=0), np.asarray(column.isna())
            return np.ma.MaskedArray(values, nulls) if nulls.any() else np.asarray(values)
    elif is_arrow(column) and not is_of(column, "pandas", "DataFrame"):
        try:
            return _of_arrow(column)
        except TypeError:
            # Its own library may still have a way, as for decimals or a whole frame.
            if not hasattr(column, "__array__"):
                raise
    return np.asarray(column)


def _of_arrow(column: object) -> NDArray[Any]:
    parts = [
        np.asarray(memory) if nulls is None else np.ma.MaskedArray(np.asarray(memory), nulls)
        for memory, nulls in _native.numpy_chunks(column)
    ]
    join: Any = np.ma.concatenate if any(np.ma.isMaskedArray(part) for part in parts) else np.concatenate
    return parts[0] if len(parts) == 1 else join(parts)


def source_of(column: Any) -> object:
    """A list of objects; NumPy's type, bytes and mask; or else what has Arrow's interface."""
    if is_pandas(column):
        if isinstance(column.dtype, np.dtype):
            return source_of(np.asarray(column))
        # pandas has that interface only through pyarrow, which it imports if it is there.
        if pyarrow := sys.modules.get("pyarrow"):
            with contextlib.suppress(TypeError, ValueError):
                return pyarrow.array(column)
        return source_of(array_of(column)) if hasattr(column.dtype, "numpy_dtype") else list(column)
    if is_of(column, "polars", "Series") and str(column.dtype) in _ONLY_IN_POLARS:
        return list(column)
    if is_arrow(column):
        return column
    if not isinstance(column, np.ndarray):
        return column if isinstance(column, list) else list(column)
    if column.dtype.kind in "OT":
        return column.ravel().tolist()
    masked = np.ma.getmaskarray(column).ravel() if np.ma.is_masked(column) else np.empty(0, bool)
    # A record has no one type, and would pass for its bytes.
    dtype = "record" if column.dtype.names else column.dtype.str
    return dtype, np.ascontiguousarray(column).ravel().view(np.uint8), masked
