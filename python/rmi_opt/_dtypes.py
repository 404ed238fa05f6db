"""NumPy's types, as the few that the native index holds and is asked with."""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rmi_opt._objects import is_missing, numpy_time

_NUMBERS = "buif"
_WIDEST = {"b": np.uint64, "u": np.uint64, "i": np.int64, "f": np.float64}


def _is_long(dtype: np.dtype[Any]) -> bool:
    """Whether it is a `longdouble` that has more bits than a `float64`."""
    return dtype.kind == "f" and dtype.itemsize > 8


def missing(values: NDArray[Any]) -> NDArray[np.bool_]:
    """Which are NaN, NaT or null. If none can be, it is one `False`."""
    plain, masked = np.asarray(values), np.asarray(np.ma.getmask(values))
    if plain.dtype == object:
        flags = np.array([is_missing(item) or item != item for item in plain.flat], bool).reshape(plain.shape)
    elif plain.dtype.kind in "fmM":
        flags = np.isnan(plain)
    else:
        return masked
    return flags | masked if masked.any() else flags


def held(values: NDArray[Any]) -> NDArray[Any]:
    """As keys of their type are held: contiguous, aligned, in native byte order, and of 32 bits or more."""
    dtype = values.dtype
    if _is_long(dtype):
        return _ordinals(values)
    if dtype.itemsize < 4:
        dtype = np.dtype(f"{dtype.kind.replace('b', 'u')}4")
    return np.require(values, dtype.newbyteorder("="), ("C", "A", "E"))


def times_of(objects: NDArray[Any], kind: str) -> NDArray[Any]:
    """An array of Python's times or durations as one of NumPy's, of kind "M" or "m"."""
    return np.array([numpy_time(item, kind) for item in objects.ravel().tolist()]).reshape(objects.shape)


def comparable(queries: NDArray[Any], keys: np.dtype[Any]) -> NDArray[Any]:
    """Numbers or objects for keys of numbers. For times, times of their kind, in months only if the keys are."""
    kind = queries.dtype.kind
    if queries.size == 0:
        return np.empty(queries.shape, keys)
    if keys.kind in _NUMBERS and kind in _NUMBERS + "O":
        return queries
    if keys.kind in "bui" and kind == "m":
        return np.ma.MaskedArray(np.asarray(queries).astype(np.int64), missing(queries))
    if keys.kind in "mM" and kind == "O":
        return comparable(times_of(queries, keys.kind), keys)
    if keys.kind == "m" and kind in "bui":
        return queries.astype(keys)
    if keys.kind != kind:
        raise TypeError(f"cannot compare {queries.dtype} with keys of {keys}; convert the queries")
    common = np.promote_types(keys, queries.dtype)
    if "generic" in (_unit(keys), _unit(queries.dtype)):
        return queries.astype(np.int64).view(keys.newbyteorder("="))
    if _is_in_months(queries.dtype) and not _is_in_months(keys):
        # In a unit as fine as the keys', a distant year would wrap round.
        return queries.astype("M8[D]" if np.promote_types(common, "M8[D]") == common else common)
    return queries


def _unit(times: np.dtype[Any]) -> str:
    return np.datetime_data(times)[0]


def _is_in_months(times: np.dtype[Any]) -> bool:
    return _unit(times) in ("Y", "M")


def asked(queries: NDArray[Any], keys: np.dtype[Any]) -> NDArray[Any] | None:
    """Comparable queries as the native index takes them, unless they are too fine for that."""
    if np.can_cast(queries.dtype, keys, "equiv"):
        return held(queries)
    if keys.kind in "mM":
        return held(queries) if _is_in_months(keys) == _is_in_months(queries.dtype) else None
    if queries.dtype == object:
        return None
    if _is_long(keys):
        return held(queries.astype(keys))
    return None if _is_long(queries.dtype) else np.require(queries, _WIDEST[queries.dtype.kind], ("C", "A", "E"))


def _ordinals(values: NDArray[Any]) -> NDArray[Any]:
    """Each `longdouble` as a 128-bit integer in the same order. NaN is the greatest, and both zeros are one."""
    # The bits of the high word that are neither the sign nor padding, in the formats of x87 and of IEEE 754.
    used = {63: 15, 112: 63}.get(np.finfo(np.longdouble).nmant)
    if used is None or values.dtype.itemsize != 16 or sys.byteorder != "little":
        raise TypeError("this platform's longdouble cannot be indexed; cast the keys to float64")
    flat = np.array(values, np.longdouble, order="C").reshape(-1)
    are_negative, are_nan, words = flat < 0, np.isnan(flat), flat.view(np.uint64).reshape(-1, 2)
    words[:, 1] = words[:, 1] & np.uint64((1 << used) - 1) | np.uint64(1 << 63)
    words[are_negative] = ~words[are_negative]
    words[are_nan] = ~np.uint64(0)
    return words.view("V16").reshape(values.shape)


def neighbours(queries: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """For each query, a value of `dtype` with no other between the two. None of them is NaN."""
    if dtype.kind in "mM":
        return queries.astype(dtype)
    if dtype.kind == "f":
        most = np.array(np.finfo(dtype).max, dtype).astype(queries.dtype)
        return np.where(abs(queries) == np.inf, queries, queries.clip(-most, most)).astype(dtype)
    least, greatest = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min, np.iinfo(dtype).max)
    return queries.clip(np.array(least, queries.dtype), np.array(greatest, queries.dtype)).astype(dtype)
