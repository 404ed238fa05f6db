"""Python's objects as keys and values."""

import datetime
import decimal
import ipaddress
import operator
import sys
import uuid
from typing import Any, SupportsIndex

import numpy as np

_SPELT = (ipaddress.IPv4Address, ipaddress.IPv6Address, ipaddress.IPv4Network, ipaddress.IPv6Network, uuid.UUID)


def is_missing(item: object) -> bool:
    """Whether it is `None`, or one of pandas' marks for a missing value."""
    pandas = sys.modules.get("pandas")
    return item is None or (pandas is not None and (item is pandas.NA or item is pandas.NaT))


def plain(item: object) -> bool | int | float | str | bytes | tuple[str, str] | None:
    """One of the types that the native part reads itself, or else "time" or "number" with its spelling."""
    if is_missing(item) or item is np.ma.masked:
        return None
    if isinstance(item, _SPELT):
        return str(item)
    if isinstance(item, datetime.date):
        return "time", item.isoformat()
    if isinstance(item, np.datetime64):
        return None if np.isnat(item) else ("time", str(np.datetime_as_string(item, unit="auto")))
    if isinstance(item, decimal.Decimal):
        return ("number", f"{item:f}") if item.is_finite() else float(item)
    if isinstance(item, (bytearray, memoryview)):
        return bytes(item)
    if isinstance(item, np.bool_):
        return bool(item)
    if isinstance(item, (np.float16, np.float32)):
        return float(item)
    if isinstance(item, SupportsIndex) and not isinstance(item, (np.timedelta64, np.ndarray)):
        return operator.index(item)
    raise TypeError(f"this {type(item).__name__} is no number, time, text, address or bytes; convert it to one")


def numpy_time(item: Any, kind: str) -> Any:
    """A time, of kind "M", or a duration, of kind "m", as NumPy's. One with a zone is taken to UTC."""
    scalar: Any = np.datetime64 if kind == "M" else np.timedelta64
    if is_missing(item):
        return scalar("NaT", "s")
    if hasattr(item, "asm8"):
        # NumPy would drop the nanoseconds of pandas' own.
        return item.asm8
    if isinstance(item, datetime.datetime) and item.utcoffset() is not None:
        return scalar(item.astimezone(datetime.timezone.utc).replace(tzinfo=None))
    if isinstance(item, (scalar, datetime.date if kind == "M" else datetime.timedelta)):
        return scalar(item)
    raise TypeError(f"cannot compare this {type(item).__name__} with keys of {scalar.__name__}; convert it to one")
