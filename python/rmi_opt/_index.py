"""An index over sorted keys."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from rmi_opt import _keys, _native
from rmi_opt._columns import columns_of, counts_of, is_frame, shaped
from rmi_opt._waiting import interruptibly

if TYPE_CHECKING:
    from numpy.typing import NDArray

# Learning so many keys takes long enough for someone to press Ctrl-C.
_SLOW_TO_LEARN = 1 << 22


class Index(_native.Index):
    """Sorted keys, and a small model that finds any key sooner than binary search does.

    Any number of threads may use an index at once. An index's pickle holds the keys, and unpickling trains again.

    Args:
        keys: Numbers or times in ascending order, with NaN, NaT and nulls last: an array, a Series, a column of Arrow
            or a list. Keys may repeat, and there may be no keys.
        budget: The most bytes that the model may take: a share of the keys' size, a size such as "64KiB", or a number.
        copy: By default the keys are copied, unless they are a column of Arrow or polars, which cannot change.
            With `False`, contiguous keys of 32 or 64 bits are not copied, and you promise not to change them. `True`
            always copies.
        threads: The most threads to train on. The default is one for each core.

    Raises:
        ValueError: If the keys are out of order, or no one type holds them all exactly.
        TypeError: If the keys are neither numbers nor times.
    """

    __slots__ = ("_budget", "_keys", "_present")

    def __init__(
        self, keys: _native._Many, budget: str | int = "0.7%", *, copy: bool | None = None, threads: int | None = None
    ) -> None:
        if is_frame(keys):
            raise ValueError(f"the keys are a whole {type(keys).__name__}; give one of its columns")
        column, shape = shaped(keys)
        if shape is not None and len(shape) != 1:
            raise ValueError(f"the keys have {len(shape)} dimensions; give them in one")
        array = _keys.array_of(column, copy)
        self._keys, self._budget = array, str(budget)
        missing = _keys.missing_among(array)
        self._present = int(missing.argmax()) if missing.any() else len(array)
        held = _keys.held(np.asarray(array)[: self._present])
        learn = functools.partial(self._learn, held, len(array), self._budget, threads)
        try:
            learn() if len(array) < _SLOW_TO_LEARN else interruptibly(learn)
        except _native.Unsorted as error:
            raise _unsorted(array, error.args[0]) from None
        if self._present < len(array) and not missing[self._present :].all():
            raise _unsorted(array, self._present + int(missing[self._present :].argmin()))

    def _search_any(self, given: object, side: _native._Side | None, threads: int | None) -> Any:
        """Answers the queries that the base class cannot take as they are. `side` is `None` for `find`."""
        if is_frame(given):
            return np.stack([self._search_any(column, side, threads) for _, column in columns_of(given)], axis=1)
        queries, shape = shaped(given)
        entries = queries.entries
        if _keys.is_long(self._keys):
            ordinals = _keys.for_long_keys(queries)
            positions = (
                self.searchsorted(ordinals, side, threads=threads) if side else self.find(ordinals, threads=threads)
            )
        else:
            if isinstance(entries, np.ndarray) and _keys.is_long(entries):
                queries = queries._replace(
                    entries=[*np.ma.MaskedArray(entries, False if queries.missing is None else queries.missing)]
                )
            elif isinstance(entries, np.ndarray) and entries.dtype.kind == "m" and self._keys.dtype.kind in "bui":
                queries = counts_of(entries, queries.missing)._replace(codes=queries.codes)
            positions = self._search_column(queries, side, threads)
        return positions if shape is None else positions.reshape(shape)[()]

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
