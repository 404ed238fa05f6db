"""Index files."""

import os
from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np

from rmi_opt import _answers, _native
from rmi_opt._columns import is_arrow, is_of, is_pandas, source_of


class IndexFile:
    """A table with its model and its values, from `open` or `train`.

    Any number of threads may use it at once. Its pickle holds the whole file, so a worker needs no copy of that.
    """

    __slots__ = ("_file", "_name")
    _file: _native.File
    _name: str

    def __init__(self, *_: object) -> None:
        raise TypeError("an IndexFile comes from rmi_opt.open or rmi_opt.train")

    @classmethod
    def _of(cls, file: _native.File, name: str) -> "IndexFile":
        self = cls.__new__(cls)
        self._file, self._name = file, name
        return self

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of its columns of values."""
        return tuple(name for name, _ in self._file.columns)

    def get(self, keys: object, *, threads: int | None = None) -> Any:
        """The value of the first row with each key; with ranges, of the one that covers it.

        A key is text in the table's spelling, a number as it is stored, a time, an address, a UUID or bytes. One key
        gives a value or `None`, a list gives a list, and a column of NumPy, pandas, polars or Arrow gives one of its
        own, in which text is categorical. Several columns of values give dicts or a frame, and none gives positions.

        Args:
            keys: One key, or many. One that is missing has no row.
            threads: The most threads to use. The default is one for each core.

        Raises:
            ValueError: If one is no key of this table's kind. The message names its row.
        """
        return self._answer(keys, False, threads)

    def floor(self, keys: object, *, threads: int | None = None) -> Any:
        """The value of the last row whose key is at most each key: the value "as of" a time.

        The key of a range is its start. It takes and gives what `get` does.
        """
        return self._answer(keys, True, threads)

    def _answer(self, keys: Any, floor: bool, threads: int | None) -> Any:
        if isinstance(keys, (str, int, float, bytes, np.generic, bytearray, memoryview)):
            return self._file.one(keys, floor)
        if isinstance(keys, Mapping) or is_of(keys, "pandas", "DataFrame") or is_of(keys, "polars", "DataFrame"):
            raise TypeError(f"the keys are a whole {type(keys).__name__}; give one of its columns")
        if isinstance(keys, np.ndarray) or is_pandas(keys):
            in_kind = _answers.as_numpy if isinstance(keys, np.ndarray) else _answers.as_pandas
            return in_kind(keys, [*self.columns], self._file.arrays(source_of(keys), floor, threads, False))
        if is_arrow(keys):
            return _answers.as_arrow(keys, [*self.columns], self._file.arrays(source_of(keys), floor, threads, True))
        if isinstance(keys, (Collection, Iterator)):
            return self._file.objects(source_of(keys), floor, threads)
        return self._file.one(keys, floor)

    def __len__(self) -> int:
        """The number of rows."""
        return self._file.table[0]

    def __repr__(self) -> str:
        rows, are_ranges, key_type, kind = self._file.table
        keys = f"{'ranges' if are_ranges else 'rows'} of {key_type}" + ("" if kind == "number" else f" ({kind})")
        values = ", ".join(f"{name!r} ({value_type})" for name, value_type in self._file.columns) or "positions"
        return f"<rmi_opt.IndexFile {self._name!r}: {rows:,} {keys} to {values}>"

    def __getstate__(self) -> tuple[bytes, str]:
        return self._file.to_bytes(), self._name

    def __setstate__(self, state: tuple[bytes, str]) -> None:
        self._file, self._name = _native.File.from_bytes(*state), state[1]


def open(path: str | os.PathLike[str], *, mmap: bool = False) -> IndexFile:
    """Opens a file that `train` or `rmi-opt train --index` wrote, and checks all of it against its checksum.

    Args:
        path: The file. It is read into memory, so whatever becomes of it afterwards does not matter.
        mmap: Maps it instead, so that it may be larger than memory, and processes share it. Nothing may then write
            into it, or the process may be killed. To rename another file over it is safe, and is what `train` does.

    Raises:
        OSError: If it cannot be read.
        ValueError: If it is damaged, holds no keys, or has a newer format.
    """
    return IndexFile._of(_native.File.open(path, mmap), os.fspath(path))
