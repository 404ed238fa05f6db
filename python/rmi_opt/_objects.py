"""Python's objects as keys and values, and values as objects again."""

import contextlib
import datetime as dt
import decimal
import ipaddress
import numbers
import operator
import sys
import uuid
import zoneinfo
from typing import Any, SupportsIndex

import numpy as np

_ADDRESSES = (ipaddress.IPv4Address, ipaddress.IPv6Address, ipaddress.IPv4Network, ipaddress.IPv6Network)
_EPOCH, _MICROSECOND, _MINUTE = dt.datetime(1970, 1, 1), dt.timedelta(microseconds=1), dt.timedelta(minutes=1)
_EPOCH_DAY = _EPOCH.toordinal()
# A quotient keeps more digits than any float has. If it has more still, its last digit shows that.
_DIVISION = decimal.Context(prec=1200, rounding=decimal.ROUND_05UP)


def is_missing(item: object) -> bool:
    """Whether it is `None`, or a mark of NumPy's or pandas' for a missing value."""
    pandas = sys.modules.get("pandas")
    return item is None or item is np.ma.masked or (pandas is not None and (item is pandas.NA or item is pandas.NaT))


def plain(item: Any) -> object:
    """An equal object that the native part reads itself; or else a tag, the value and a detail."""
    if is_missing(item):
        return None
    if isinstance(item, dt.datetime):
        return _of_datetime(item)
    if isinstance(item, _ADDRESSES):
        return str(item)
    if isinstance(item, dt.date):
        return np.datetime64(item, "D")
    if isinstance(item, dt.timedelta):
        # pandas' own has nanoseconds too.
        return item.asm8 if hasattr(item, "asm8") else ("duration", item // _MICROSECOND * 1000, None)
    if isinstance(item, dt.time) and item.tzinfo is None:
        return "time of day", item.isoformat(), None
    if isinstance(item, uuid.UUID):
        return "uuid", item.bytes, None
    if isinstance(item, (bytearray, memoryview)):
        return bytes(item)
    if isinstance(item, np.bool_):
        return bool(item)
    if isinstance(item, np.ndarray) and item.ndim == 0:
        return item[()]
    if hasattr(item, "as_py") and not isinstance(value := item.as_py(), tuple):
        return value
    return _of_number(item)


def _of_datetime(item: dt.datetime) -> object:
    zone = None if (offset := item.utcoffset()) is None else zone_name(item.tzinfo, item)
    seconds = (item.toordinal() - _EPOCH_DAY) * 86400 + item.hour * 3600 + item.minute * 60 + item.second
    micros = seconds * 10**6 + item.microsecond - (offset // _MICROSECOND if offset else 0)
    # pandas' own has nanoseconds too.
    return "time", micros * 1000 + getattr(item, "nanosecond", 0), zone


def _of_number(item: Any) -> object:
    if isinstance(item, SupportsIndex) and not isinstance(item, np.ndarray):
        whole = int(operator.index(item))
        return whole if -(2**63) <= whole < 2**64 else ("number", f"{decimal.Decimal(whole):f}", None)
    if isinstance(item, decimal.Decimal):
        if not item.is_finite():
            return None if item.is_nan() else float(item)
        text = f"{item:f}"
        whole_part, _, places = text.lstrip("-0").partition(".")
        return "number", text, (max(len(whole_part) + len(places), 1), len(places))
    if isinstance(item, np.longdouble) and not np.isfinite(item):
        return float(item)
    if isinstance(item, (numbers.Rational, np.longdouble)):
        ratio = item.as_integer_ratio() if isinstance(item, np.longdouble) else (item.numerator, item.denominator)
        return "number", f"{_DIVISION.divide(*map(int, ratio)):f}", None
    raise TypeError(f"this {type(item).__name__} is no number, time, text, address or bytes; convert it to one")


def zone_name(zone: Any, when: dt.datetime = _EPOCH) -> str:
    """What Arrow calls a zone. A zone that has no name goes by its offset at this time, in whole minutes."""
    if name := getattr(zone, "key", None) or getattr(zone, "zone", None):
        return str(name)
    minutes = zone.utcoffset(when) // _MINUTE
    return f"{'-' if minutes < 0 else '+'}{abs(minutes) // 60:02}:{abs(minutes) % 60:02}" if minutes else "UTC"


def _zone_of(name: str) -> dt.tzinfo:
    """The zone that Arrow calls so. One that this machine does not know is UTC, which changes no instant."""
    if name.startswith(("+", "-")):
        return dt.datetime.strptime(name.ljust(5, "0"), "%z").tzinfo or dt.timezone.utc
    with contextlib.suppress(zoneinfo.ZoneInfoNotFoundError, ValueError):
        if name != "UTC":
            return zoneinfo.ZoneInfo(name)
    return dt.timezone.utc


def restored(kind: str, value: Any, zone: str | None = None) -> object:
    """A value of Python's own, if one holds it exactly. `kind` is NumPy's type if the value is a count of time."""
    if kind == "decimal":
        return decimal.Decimal(value)
    if kind == "uuid":
        return uuid.UUID(value)
    if kind == "time of day":
        return dt.time.fromisoformat(value) if len(value) <= len("00:00:00.000000") else value
    exact = np.array(value, kind)[()]
    item = (exact.astype(f"{kind[:2]}[us]") if kind.endswith("[ns]") and value % 1000 == 0 else exact).item()
    if isinstance(item, int):
        return exact
    if zone is not None:
        item = item.replace(tzinfo=dt.timezone.utc)
        # The calendar may end in the zone before it does in UTC.
        with contextlib.suppress(OverflowError):
            return item.astimezone(_zone_of(zone))
    return item
