"""An index over sorted keys."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, Any, Literal, Protocol, overload

import numpy as np

from rmi_opt import _keys, _native
from rmi_opt._columns import columns_of, counts_of, is_frame, shaped
from rmi_opt._waiting import interruptibly

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    class _ArrowArray(Protocol):
        def __arrow_c_array__(self, requested_schema: Any = None) -> Any: ...

    class _ArrowStream(Protocol):
        def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...

    _One = float | np.generic | datetime.date | datetime.timedelta
    _Many = ArrayLike | _ArrowArray | _ArrowStream
    _Side = Literal["left", "right"]

# Learning so many keys takes long enough for someone to press Ctrl-C.
_SLOW_TO_LEARN = 1 << 22


class Index:
    """Sorted keys, and a small model that finds any of them sooner than binary search does.

    Any number of threads may use an index at once. Its pickle holds the keys, which are then learnt again.

    Args:
        keys: Numbers or times in ascending order, with NaN, NaT and nulls last: an array, a Series, a column of Arrow
            or a list. They may repeat, and there may be none.
        budget: The most that the model may take: a share of the keys' size, a size such as "64KiB", or bytes.
        copy: By default the keys are copied, unless they are Arrow's, as in polars, which cannot change. With `False`,
            contiguous keys of 32 or 64 bits are not copied, and you promise not to change them. `True` always copies.
        threads: The most threads to learn the keys on. The default is one for each core.

    Raises:
        ValueError: If the keys are out of order, or no one type holds them all exactly.
        TypeError: If they are neither numbers nor times.
    """

    __slots__ = ("_budget", "_index", "_keys", "_present")

    def __init__(
        self, keys: _Many, budget: str | int = "0.7%", *, copy: bool | None = None, threads: int | None = None
    ) -> None:
        column, shape = (None, (0, 0)) if is_frame(keys) else shaped(keys)
        if column is None or (shape is not None and len(shape) != 1):
            raise ValueError(f"the keys have {len(shape or ())} dimensions; give them in one")
        array = _keys.array_of(column, copy)
        self._keys, self._budget = array, str(budget)
        missing = _keys.missing_among(array)
        self._present = int(missing.argmax()) if missing.any() else len(array)
        held = _keys.held(np.asarray(array)[: self._present])

        def learn() -> _native.Index:
            return _native.Index(held, len(array), self._budget, threads)

        try:
            self._index = learn() if len(array) < _SLOW_TO_LEARN else interruptibly(learn)
        except _native.Unsorted as error:
            raise _unsorted(array, error.args[0]) from None
        if self._present < len(array) and not missing[self._present :].all():
            raise _unsorted(array, self._present + int(missing[self._present :].argmin()))

    @overload
    def searchsorted(self, queries: _One, side: _Side = ..., *, threads: int | None = ...) -> np.intp: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def searchsorted(self, queries: _Many, side: _Side = ..., *, threads: int | None = ...) -> NDArray[np.intp]: ...
    def searchsorted(self, queries: object, side: _Side = "left", *, threads: int | None = None) -> Any:
        """Where each query would go among the keys: `numpy.searchsorted(keys, queries, side)`.

        Args:
            queries: One, or any number in any shape. Integers are compared with integers exactly, whatever their signs.
                As in NumPy, an integer and a float are compared as floats.
            side: With "left", the first position whose key is not less. With "right", the first whose key is greater.
            threads: The most threads to use. The default is one for each core.
        """
        positions = self._index.search(queries, side or "", threads)
        return self._search_any(queries, side, threads) if positions is None else positions

    @overload
    def find(self, queries: _One, *, threads: int | None = ...) -> np.intp: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def find(self, queries: _Many, *, threads: int | None = ...) -> NDArray[np.intp]: ...
    def find(self, queries: object, *, threads: int | None = None) -> Any:
        """The first position whose key equals each query, or -1. Nothing is rounded, and NaN and NaT equal nothing.

        It takes what `searchsorted` does.
        """
        positions = self._index.search(queries, None, threads)
        return self._search_any(queries, None, threads) if positions is None else positions

    def _search_any(self, given: object, side: str | None, threads: int | None) -> Any:
        """`side` is `None` for `find`."""
        if is_frame(given):
            return np.stack([self._search_any(column, side, threads) for _, column in columns_of(given)], axis=1)
        queries, shape = shaped(given)
        entries = queries.entries
        if _keys.is_long(self._keys):
            positions = self._index.search(_keys.for_long_keys(queries), side, threads)
        else:
            if isinstance(entries, np.ndarray) and _keys.is_long(entries):
                queries = queries._replace(
                    entries=[*np.ma.MaskedArray(entries, False if queries.missing is None else queries.missing)]
                )
            elif isinstance(entries, np.ndarray) and entries.dtype.kind == "m" and self._keys.dtype.kind in "bui":
                queries = counts_of(entries, queries.missing)._replace(codes=queries.codes)
            positions = self._index.search_column(queries, side, threads)
        return positions if shape is None else positions.reshape(shape)[()]

    @property
    def model_bytes(self) -> int:
        """The size of the model."""
        return self._index.model_bytes

    def __len__(self) -> int:
        """The number of keys."""
        return len(self._keys)

    def __repr__(self) -> str:
        ends = f" from {self._keys[0]} to {self._keys[self._present - 1]}" if self._present else ""
        return f"<rmi_opt.Index: {len(self):,} {self._keys.dtype.name} keys{ends}, {self.model_bytes:,} bytes of model>"

    def __reduce__(self) -> tuple[type[Index], tuple[NDArray[Any], str]]:
        return type(self), (self._keys, self._budget)


def _unsorted(keys: NDArray[Any], position: int) -> ValueError:
    key, previous = (keys[at] if keys[at] is not np.ma.masked else "null" for at in (position, position - 1))
    return ValueError(f"the keys are not sorted: {key} at position {position} follows {previous}; sort them first")
