"""An index over sorted keys."""

from __future__ import annotations

import datetime
from typing import TYPE_CHECKING, Any, Literal, Protocol, overload

import numpy as np

from rmi_opt import _dtypes, _native
from rmi_opt._columns import array_of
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

    Contiguous keys of 32 or 64 bits are not copied. If you change them afterwards, answers may be wrong, but nothing
    crashes. Any number of threads may use an index at once. Its pickle holds the keys, which are then learnt again.

    Args:
        keys: Numbers or times in ascending order, with NaN, NaT and nulls last: an array, a Series, a column of Arrow
            or a list. They may repeat, and there may be none.
        budget: The most that the model may take: a share of the keys' size, a size such as "64KiB", or bytes.
        threads: The most threads to learn the keys on. The default is one for each core.

    Raises:
        ValueError: If the keys are out of order. The message has the position.
        TypeError: If they are neither numbers nor times.
    """

    __slots__ = ("_budget", "_index", "_keys", "_present")

    def __init__(self, keys: _Many, budget: str | int = "0.7%", *, threads: int | None = None) -> None:
        array = array_of(keys)
        if array.dtype == object and isinstance(next(array.flat, None), datetime.date):
            array = _dtypes.times_of(array, "M")
        if array.dtype.kind not in "buifmM":
            raise TypeError(f"the keys are {array.dtype}; give numbers or times, or for text use rmi_opt.train")
        if array.ndim != 1:
            raise ValueError(f"the keys have {array.ndim} dimensions; give them in one")
        # A view of our own keeps its shape and type, whatever becomes of the user's.
        self._keys, self._budget = array.view(), str(budget)
        missing = _dtypes.missing(array)
        self._present = int(missing.argmax()) if missing.any() else len(array)
        held = _dtypes.held(np.asarray(array)[: self._present])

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
            queries: One, or any number in any shape. As in NumPy, `uint64` keys and signed queries, Python's integers
                among them, are compared as floats. Beyond 2**53, give the queries as `uint64` too.
            side: With "left", the first position whose key is not less. With "right", the first whose key is greater.
            threads: The most threads to use. The default is one for each core.
        """
        positions = self._index.search(queries, side or "", threads)
        return self._convert_and_search(queries, side, threads) if positions is None else positions

    @overload
    def find(self, queries: _One, *, threads: int | None = ...) -> np.intp: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def find(self, queries: _Many, *, threads: int | None = ...) -> NDArray[np.intp]: ...
    def find(self, queries: object, *, threads: int | None = None) -> Any:
        """The first position whose key equals each query, or -1. Nothing is rounded, and NaN and NaT equal nothing.

        It takes what `searchsorted` does.
        """
        positions = self._index.search(queries, None, threads)
        return self._convert_and_search(queries, None, threads) if positions is None else positions

    def _convert_and_search(self, given: object, side: str | None, threads: int | None) -> Any:
        """`side` is `None` for `find`."""
        queries = array_of(given)
        if queries is not given and (positions := self._index.search(queries, side, threads)) is not None:
            return positions
        queries = _dtypes.comparable(queries, self._keys.dtype)
        if not np.ma.is_masked(queries) and (asked := _dtypes.asked(queries, self._keys.dtype)) is not None:
            return self._index.search(asked, side, threads)
        positions = np.full(queries.shape, {"left": self._present, "right": len(self), None: -1}[side], np.intp)
        present = ~np.broadcast_to(_dtypes.missing(queries), queries.shape)
        positions[present] = self._search_present(np.asarray(queries)[present], side, threads)
        return positions[()]

    def _search_present(self, queries: NDArray[Any], side: str | None, threads: int | None) -> Any:
        if (asked := _dtypes.asked(queries, self._keys.dtype)) is not None:
            return self._index.search(asked, side, threads)
        # They are finer than the keys. One that no key can equal has a bound of its neighbour in the keys' type.
        neighbours = _dtypes.neighbours(queries, self._keys.dtype)
        keys, back = _dtypes.held(neighbours), neighbours.astype(queries.dtype)
        positions = self._index.search(keys, side, threads)
        if side is None:
            positions[back != queries] = -1
        else:
            are_past = back < queries if side == "left" else back > queries
            positions[are_past] = self._index.search(keys[are_past], "right" if side == "left" else "left", threads)
        return positions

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
