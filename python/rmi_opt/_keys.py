"""The keys of an `Index`, as one array of NumPy's."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmi_opt import _native
from rmi_opt._columns import Column
from rmi_opt._objects import is_missing


def array_of(column: Column, copy: bool | None) -> NDArray[Any]:
    """The keys, in a masked array if some are null. With `copy=None`, only memory that may change is copied."""
    values, missing = column.entries, column.missing
    if isinstance(values, np.ndarray) and column.codes is None:
        if values.dtype.kind not in "buifmM":
            raise TypeError(f"the keys are {values.dtype}; give numbers or times, or for text use rmi_opt.train")
        copy = copy is not False
    else:
        memory, missing = _native.keys_of(column)
        values = np.asarray(memory)
    # A view of our own keeps its shape and type, whatever becomes of the user's.
    values = values.copy() if copy else values.view()
    return values if missing is None else np.ma.MaskedArray(values, missing.copy())


def missing_among(keys: NDArray[Any]) -> NDArray[np.bool_]:
    """Which are NaN, NaT or null. If none can be, it is one `False`."""
    masked = np.asarray(np.ma.getmask(keys))
    return np.isnan(np.asarray(keys)) | masked if keys.dtype.kind in "fmM" else masked


def is_long(values: object) -> bool:
    """Whether it is an array of a `longdouble` that has more bits than a `float64`. The reader has no such type."""
    return isinstance(values, np.ndarray) and values.dtype.kind == "f" and values.dtype.itemsize > 8


def held(keys: NDArray[Any]) -> NDArray[Any]:
    """As the native part holds keys: aligned, and of 32 bits or more."""
    if is_long(keys):
        return _ordinals(keys)
    dtype = keys.dtype if keys.dtype.itemsize >= 4 else np.dtype(f"{keys.dtype.kind.replace('b', 'u')}4")
    return np.require(keys, dtype, "A")


def for_long_keys(queries: Column) -> NDArray[Any]:
    """Queries as `longdouble` keys are held."""
    if isinstance(queries.entries, list) and queries.codes is None:
        return _ordinals(np.array([_long(item) for item in queries.entries], np.longdouble))
    numbers = array_of(queries, False)
    if numbers.dtype.kind in "mM":
        raise TypeError(f"cannot compare {numbers.dtype} with keys of longdouble; convert the queries")
    return _ordinals(np.ma.filled(numbers.astype(np.longdouble), np.nan))


def _long(item: Any) -> np.longdouble:
    if is_missing(item):
        return np.longdouble("nan")
    if isinstance(item, (float, np.floating, np.integer)) or (
        isinstance(item, int) and int(np.longdouble(item)) == item
    ):
        return np.longdouble(item)
    raise TypeError(f"cannot compare this {type(item).__name__} with keys of longdouble; convert it to one")


def _ordinals(values: NDArray[Any]) -> NDArray[Any]:
    """Each `longdouble` as a 128-bit integer in the same order. NaN is the greatest, and both zeros are one."""
    # The bits of the high word that are neither the sign nor padding, in the formats of x87 and of IEEE 754.
    used = {63: 15, 112: 63}.get(np.finfo(np.longdouble).nmant)
    if used is None or values.dtype.itemsize != 16 or sys.byteorder != "little":
        raise TypeError("this platform's longdouble cannot be indexed; cast the keys to float64")
    flat = np.array(values, np.longdouble)
    are_negative, are_nan, words = flat < 0, np.isnan(flat), flat.view(np.uint64).reshape(-1, 2)
    words[:, 1] = words[:, 1] & np.uint64((1 << used) - 1) | np.uint64(1 << 63)
    words[are_negative] = ~words[are_negative]
    words[are_nan] = ~np.uint64(0)
    return words.view("V16").reshape(-1)
