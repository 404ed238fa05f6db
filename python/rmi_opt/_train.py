"""Making an index file."""

import functools
import inspect
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from rmi_opt import _native
from rmi_opt._columns import Column, column_of, columns_of, is_arrow, is_frame, is_of, is_pandas
from rmi_opt._file import IndexFile
from rmi_opt._keywords import Keywords
from rmi_opt._waiting import interruptibly

if TYPE_CHECKING:
    from typing_extensions import Unpack

_LISTS = {name for name, takes, _ in _native.keywords() if takes == "List"}
_COLUMNS = {name for name, _, value in _native.keywords() if value.startswith(("COLUMN", "NAME|N"))}


class GuessWarning(UserWarning):
    """`train` had to guess something about a table, such as its header or its time zone."""


def train(data: object, **keywords: "Unpack[Keywords]") -> IndexFile:
    """Reads a table, finds the best model, checks the model against every key, and gives the open index file.

    The usual keywords follow. docs/reference/options.md in rmi-opt's repository has every keyword.

    Args:
        data: A file in any format that the command reads, or a list of files; a data frame of pandas, polars or Arrow;
            a dict of columns; or one column of keys.
        index: Where to write the file. By default the file is kept in memory. Only a file of rmi-opt's is replaced.
        column: The keys' column, by its name or its number from 1.
        value: The column that `get` gives, or a list of several. A type may follow a name, as in "price:f32".
        end: The rows are ranges, and this column has the last key of each range.
        end_exclusive: The rows are ranges, and this column has the first key after each range.
        by: The column that names each row's group, or a list of several. No lookup leaves its group.
        prefix: Each row covers the keys that start with the row's key. The longest prefix wins.
        overlaps: Which range wins where several ranges cover a key: "narrowest", "first" or "last".
        read_as: What the keys are: "number", "hex", "time", "ip", "uuid" or "text".
        unit: What times are counted in: "s", "ms", "us" or "ns".
        skip_empty: Skips the rows that have no key.
        sort: Sorts the rows by key first.
        dedup: Keeps only the first row of each key.
        budget: The most bytes that the model may take: a share of the keys' size, a size such as "64KiB", or a number.
        reproducible: By default a cost model chooses, so every machine gives one file. `False` times the models.
        threads: The threads to train on. The default is one for each core.

    Warns:
        GuessWarning: For each guess about the table.

    Raises:
        ValueError: If the table is ambiguous, out of order or malformed, or if a keyword is malformed. The error's
            attribute `options` has the keywords that the message names, each with a value or `None`.
        OSError: If a file cannot be read or written.
    """
    index, given = keywords.pop("index", None), list[tuple[str, object]]()
    for name, value in keywords.items():
        is_list = name in _LISTS and not (value is None or isinstance(value, (str, int, np.integer)))
        given.extend((name, it) for it in (cast("Iterable[object]", value) if is_list else [value]))
    named = [it for name, it in given if name in _COLUMNS]
    if is_of(data, "pandas", "DataFrame") and _has_numbers_for_names(data, named):
        note = "took the columns' numbers to count from 1, and not to be the frame's labels; give the columns names"
        warnings.warn(note, GuessWarning, stacklevel=2)
    paths = data if isinstance(data, (list, tuple)) and data else [data]
    training = _native.Training()
    if all(isinstance(path, (str, os.PathLike)) for path in paths):
        work = functools.partial(training.on_files, [*paths], index, given)
    else:
        # This is done on the caller's thread, to which a stream may belong.
        columns = [(name if isinstance(name, str) else "", _column_or_refusal(it)) for name, it in _named_columns(data)]
        work = functools.partial(training.on_columns, columns, index, given)
    try:
        file, notes = interruptibly(work)
    finally:
        training.stop()
    for note in notes:
        warnings.warn(note, GuessWarning, stacklevel=2)
    return IndexFile._of(file, "in memory" if index is None else os.fspath(index))


def _signature() -> inspect.Signature:
    """What `help` shows for `train`: each keyword, with its default."""
    parameters = [inspect.Parameter("data", inspect.Parameter.POSITIONAL_OR_KEYWORD, annotation=object)]
    for name, takes, _ in _native.keywords():
        default = name == "reproducible" if takes == "Switch" else None
        parameters.append(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default))
    return inspect.Signature(parameters, return_annotation=IndexFile)


train.__signature__ = _signature()  # type: ignore[attr-defined]


def _has_numbers_for_names(frame: Any, columns: list[Any]) -> bool:
    return any(isinstance(it, (int, np.integer)) and it in frame.columns for it in columns)


def _named_columns(data: Any) -> Sequence[tuple[object, Any]]:
    if isinstance(data, Mapping):
        _check_labels(data)
        return [*data.items()]
    if is_frame(data) or is_of(data, "polars", "LazyFrame"):
        return columns_of(data if is_frame(data) else data.collect())
    if isinstance(data, np.ndarray) and data.dtype.names:
        return [(name, data[name]) for name in data.dtype.names]
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return [(None, column) for column in data.T]
    if isinstance(data, (np.ndarray, list, tuple, range)) or is_pandas(data):
        return [(getattr(data, "name", None), data)]
    if is_arrow(data):
        entries = column_of(data).entries
        return (isinstance(entries, _native.Chunks) and entries.columns()) or [(None, entries)]
    raise TypeError(
        f"cannot train on this {type(data).__name__}; give a path, a data frame, a dict of columns or a column"
    )


def _check_labels(columns: Mapping[Any, Any]) -> None:
    """pandas pairs the rows of Series by their labels, and all else pairs rows by their positions."""
    labelled = [(name, column.index) for name, column in columns.items() if is_of(column, "pandas", "Series")]
    for name, labels in labelled[1:]:
        if not labels.equals(labelled[0][1]):
            raise ValueError(
                f"the Series {labelled[0][0]!r} and {name!r} have different labels; to pair their rows by label, give "
                "pandas.DataFrame(data), and to pair them by position, give each Series' .array"
            )


def _column_or_refusal(given: Any) -> Column | str:
    """A column that cannot be converted matters only if it is asked for."""
    if isinstance(given, (str, bytes, set, frozenset, Mapping)) or getattr(given, "ndim", 1) != 1:
        raise TypeError(f"a column has to have one dimension and an order, as this {type(given).__name__} does not")
    try:
        return column_of(given)
    except TypeError as error:
        return str(error)
