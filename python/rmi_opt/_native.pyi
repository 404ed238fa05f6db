import datetime
from collections.abc import Iterable
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, final, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import Self, disjoint_base

from rmi_opt._columns import Column
from rmi_opt._file import AsOf, Call

__all__ = [
    "VERSION",
    "Chunks",
    "File",
    "Index",
    "Training",
    "Unsorted",
    "join_rows",
    "keys_of",
    "keywords",
    "run_command",
]

_Path: TypeAlias = str | PathLike[str]
_Keywords: TypeAlias = list[tuple[str, object]]
_One: TypeAlias = float | np.generic | datetime.date | datetime.timedelta
_Many: TypeAlias = ArrayLike | _ArrowArray | _ArrowStream | Iterable[object]
_Side: TypeAlias = Literal["left", "right"]

class _ArrowArray(Protocol):
    def __arrow_c_array__(self, requested_schema: Any = None) -> Any: ...

class _ArrowStream(Protocol):
    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...

VERSION: str

class Unsorted(Exception): ...

@final
class Chunks:
    def __new__(cls, column: object) -> Chunks: ...
    def columns(self) -> list[tuple[str, Chunks]] | None: ...

@disjoint_base
class Index:
    def __new__(cls, *_args: Any, **_keywords: Any) -> Self: ...
    def _learn(self, keys: NDArray[Any], len: int, budget: str, threads: int | None) -> None: ...
    @overload
    def searchsorted(self, queries: _One, side: _Side = "left", *, threads: int | None = None) -> np.intp: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def searchsorted(self, queries: _Many, side: _Side = "left", *, threads: int | None = None) -> NDArray[np.intp]: ...
    @overload
    def find(self, queries: _One, *, threads: int | None = None) -> np.intp: ...  # type: ignore[overload-overlap, unused-ignore]
    @overload
    def find(self, queries: _Many, *, threads: int | None = None) -> NDArray[np.intp]: ...
    def _search_column(self, queries: Column, side: str | None, threads: int | None) -> NDArray[np.intp]: ...
    @property
    def model_bytes(self) -> int: ...

@final
class File:
    @staticmethod
    def open(path: _Path, mmap: bool) -> File: ...
    @staticmethod
    def from_bytes(bytes: bytes, name: _Path) -> File: ...
    def to_bytes(self) -> bytes: ...
    @property
    def columns(self) -> list[tuple[str, str]]: ...
    @property
    def by(self) -> list[str]: ...
    @property
    def table(self) -> tuple[int, bool, str, str]: ...
    def one(self, key: object, by: list[object] | None, as_of: AsOf | None, passes_over_text: bool) -> Any: ...
    def objects(self, keys: Column, by: list[Column], call: Call) -> list[Any]: ...
    def arrays(
        self, keys: Column, by: list[Column], call: Call, library: Literal["numpy", "pandas", "polars", "arrow"]
    ) -> list[Any]: ...

@final
class Training:
    def stop(self) -> None: ...
    def on_files(self, paths: list[_Path], index: _Path | None, keywords: _Keywords) -> tuple[File, list[str]]: ...
    def on_columns(
        self, columns: list[tuple[str, Column | str]], index: _Path | None, keywords: _Keywords
    ) -> tuple[File, list[str]]: ...

def join_rows(
    left: list[tuple[str, Column]], right: list[tuple[str, Column]], as_of: AsOf, threads: int | None
) -> NDArray[np.intp]: ...
def keys_of(column: Column) -> tuple[object, NDArray[np.bool_] | None]: ...
def keywords() -> list[tuple[str, str, str]]: ...
def run_command(words: list[str]) -> int: ...
