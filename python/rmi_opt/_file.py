"""Index files."""

import datetime
import functools
import os
import sys
from collections.abc import Collection, Iterator, Mapping
from typing import Any, Literal, NamedTuple

import numpy as np

from rmi_opt import _answers, _groups, _native
from rmi_opt._columns import column_of, is_arrow, is_frame, is_of, is_pandas

_Errors = Literal["raise", "null"]
_SINGLE_KEYS = (str, int, float, bytes, np.generic, datetime.date, bytearray, memoryview)
Tolerance = float | str | datetime.timedelta | np.generic | None
# The query's name, `strict`, the tolerance, and what to call the keys that matched.
AsOf = tuple[Literal["floor", "ceiling", "nearest"], bool, Tolerance, str | None]


class Call(NamedTuple):
    """How the native part is to answer a column."""

    as_of: AsOf | None
    passes_over_text: bool
    threads: int | None
    # A polars expression is given its rows in parts, so their positions would mislead.
    names_rows: bool = True


class IndexFile:
    """A table with its model and its values, from `open` or `train`.

    Any number of threads may use the object at once. Its pickle holds the whole file, so a worker needs no file.
    """

    __slots__ = ("_by", "_file", "_name")
    _by: list[str]
    _file: _native.File
    _name: str

    def __init__(self, *_: object) -> None:
        raise TypeError("an IndexFile comes from rmi_opt.open or rmi_opt.train")

    @classmethod
    def _of(cls, file: _native.File, name: str) -> "IndexFile":
        self = cls.__new__(cls)
        self._file, self._by, self._name = file, file.by, name
        return self

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the columns of values."""
        return tuple(name for name, _ in self._file.columns)

    @property
    def by(self) -> tuple[str, ...]:
        """The names of the columns that name the groups. The tuple is empty if the table has no groups."""
        return tuple(self._by)

    def get(self, keys: object, *, by: object = None, errors: _Errors = "raise", threads: int | None = None) -> Any:
        """Looks up each key's value: the value of the first row with that key, or of the range that covers the key.

        A key is text in the table's spelling, a number as it is stored, a time, an address, a UUID or bytes.

        One key gives a value or `None`. A list gives a list. A column of NumPy, pandas, polars or Arrow gives a column
        of that library, in which text is categorical. A polars expression gives an expression.

        Values have the type that they had in training. A table with several columns of values gives dicts, a frame or
        a struct. A table with no values gives positions.

        Args:
            keys: One key, or many keys. A null key has no row.
            by: In a table with groups, one name for all the keys, or a column with a name for each key. With
                several columns of groups, a list with an entry for each column, or a frame. A key whose group is
                unknown or null has no row.
            errors: With "null", text or bytes that are no key have no row, and are no error.
            threads: The most threads to use. The default is one for each core.

        Raises:
            ValueError: If a query is no key of this table's kind. The message names the query's row.
        """
        return self._answer(keys, by, None, errors, threads)

    def floor(
        self,
        keys: object,
        *,
        by: object = None,
        tolerance: Tolerance = None,
        strict: bool = False,
        matched: str | None = None,
        errors: _Errors = "raise",
        threads: int | None = None,
    ) -> Any:
        """The value of the last row whose key is at most each key: the value "as of" a time.

        The key of a range is its start. The keys and the answers are as for `get`.

        Args:
            tolerance: The greatest distance that still matches: a number, or among times a `timedelta` or a span such
                as "90s" or "2h".
            strict: Skips the rows whose key equals the query.
            matched: The name of one more column of answers, which has the key of each row that was found.
        """
        return self._answer(keys, by, ("floor", strict, tolerance, matched), errors, threads)

    def ceiling(
        self,
        keys: object,
        *,
        by: object = None,
        tolerance: Tolerance = None,
        strict: bool = False,
        matched: str | None = None,
        errors: _Errors = "raise",
        threads: int | None = None,
    ) -> Any:
        """The value of the first row whose key is at least each key. The arguments are as for `floor`."""
        return self._answer(keys, by, ("ceiling", strict, tolerance, matched), errors, threads)

    def nearest(
        self,
        keys: object,
        *,
        by: object = None,
        tolerance: Tolerance = None,
        strict: bool = False,
        matched: str | None = None,
        errors: _Errors = "raise",
        threads: int | None = None,
    ) -> Any:
        """The value of the closer of the `floor` and the `ceiling`. At a tie, the floor's value."""
        return self._answer(keys, by, ("nearest", strict, tolerance, matched), errors, threads)

    def _answer(self, keys: Any, by: Any, as_of: AsOf | None, errors: _Errors, threads: int | None) -> Any:
        if errors not in ("raise", "null"):
            raise ValueError(f'errors is "raise" or "null", not {errors!r}')
        if as_of and as_of[3] is not None and as_of[3] in self._names(None):
            raise ValueError(f"the answers have a column {as_of[3]!r} already; give matched= another name")
        cells = _groups.cells_of(by, self._by) if self._by or by is not None else None
        if not isinstance(keys, _SINGLE_KEYS):
            if isinstance(keys, Mapping) or is_frame(keys) or is_of(keys, "polars", "LazyFrame"):
                raise TypeError(f"the keys are a whole {type(keys).__name__}; give one of its columns")
            if is_of(keys, "polars", "Expr"):
                return self._answer_expression(keys, cells or [], Call(as_of, errors == "null", threads, False))
            if isinstance(keys, (Collection, Iterator)) or is_arrow(keys) or is_pandas(keys):
                return self._answer_column(keys, cells or [], Call(as_of, errors == "null", threads))
        if cells and any(map(_groups.is_column, cells)):
            raise ValueError("by= has a column of names, but there is one key; give a key for each name")
        return self._file.one(keys, cells, as_of, errors == "null")

    def _answer_column(self, keys: Any, cells: list[Any], call: Call) -> Any:
        asked, names = (column_of(keys), _groups.columns(cells, keys), call), self._names(call.as_of)
        if isinstance(keys, np.ndarray):
            return _answers.as_numpy(keys, names, self._file.arrays(*asked, "numpy"))
        if is_pandas(keys):
            return _answers.as_pandas(keys, names, self._file.arrays(*asked, "pandas"))
        if is_arrow(keys):
            library: Literal["polars", "arrow"] = "polars" if is_of(keys, "polars", "Series") else "arrow"
            return _answers.as_arrow(keys, names, self._file.arrays(*asked, library))
        return self._file.objects(*asked)

    def _answer_expression(self, keys: Any, cells: list[Any], call: Call) -> Any:
        polars = sys.modules["polars"]
        if any(_groups.is_column(cell) and not isinstance(cell, polars.Expr) for cell in cells):
            raise TypeError("the keys are a polars expression, so by= takes expressions or single names")
        answer = functools.partial(self._answer_part, call)
        if not cells:
            return keys.map_batches(answer, return_dtype=answer(polars.Series([])).dtype, is_elementwise=True)
        # Old releases of polars map only one column elementwise, so the keys and the names go as a struct.
        names = {
            f"rmi_opt.by{at}": it if isinstance(it, polars.Expr) else polars.lit(it) for at, it in enumerate(cells)
        }
        dtype = answer(polars.DataFrame({name: [] for name in ("key", *names)}).to_struct()).dtype
        return polars.struct(keys, **names).map_batches(answer, return_dtype=dtype, is_elementwise=True)

    def _names(self, as_of: AsOf | None) -> list[str]:
        """The names of the columns of answers."""
        return [*([] if as_of is None or as_of[3] is None else [as_of[3]]), *(self.columns or ["position"])]

    def _answer_part(self, call: Call, part: Any) -> Any:
        """The answers for a part of a polars expression's rows, as one Series."""
        keys, *cells = part.struct.unnest().get_columns() if self._by else [part]
        if len(cells) != len(self._by):
            raise ValueError("with by=, the expression of the keys has to give one column")
        answers = self._answer_column(keys, cells, call)
        return answers.to_struct(keys.name) if len(self._names(call.as_of)) > 1 else answers

    def __len__(self) -> int:
        """The number of rows."""
        return self._file.table[0]

    def __repr__(self) -> str:
        rows, are_ranges, key_type, kind = self._file.table
        keys = f"{'ranges' if are_ranges else 'rows'} of {key_type}" + ("" if kind == "number" else f" ({kind})")
        values = ", ".join(f"{name!r} ({value_type})" for name, value_type in self._file.columns) or "positions"
        by = f" by {' and '.join(map(repr, self._by))}" if self._by else ""
        return f"<rmi_opt.IndexFile {self._name!r}: {rows:,} {keys}{by} to {values}>"

    def __getstate__(self) -> tuple[bytes, str]:
        return self._file.to_bytes(), self._name

    def __setstate__(self, state: tuple[bytes, str]) -> None:
        self._file, self._name = _native.File.from_bytes(*state), state[1]
        self._by = self._file.by


def open(path: str | os.PathLike[str], *, mmap: bool = False) -> IndexFile:
    """Opens a file that `train` or `rmi-opt train --index` wrote, and checks every byte against the checksum.

    Args:
        path: The file. It is read into memory, so later changes to the file have no effect.
        mmap: Maps the file instead. The file may then be larger than memory, and processes share its pages. Nothing may
            write into a mapped file, or the process may be killed. Renaming another file over the file is safe, and is
            what `train` does.

    Raises:
        OSError: If the file cannot be read.
        ValueError: If the file is damaged, holds no keys, or has a newer format.
    """
    return IndexFile._of(_native.File.open(path, mmap), os.fspath(path))
