"""A faster `searchsorted` and as-of join, and index files that map keys and ranges to values.

index = rmi_opt.Index(keys)             # sorted
index.searchsorted(queries)             # as numpy.searchsorted(keys, queries)

rmi_opt.join_asof(trades, quotes, on="time", by="ticker")

rmi_opt.train("geo.csv", column=1, end=2, value=3, read_as="ip", index="geo.rmi")
rmi_opt.open("geo.rmi").get(frame["address"])
"""

from rmi_opt import _native
from rmi_opt._file import IndexFile, open
from rmi_opt._index import Index
from rmi_opt._join import join_asof
from rmi_opt._train import GuessWarning, train

__all__ = ["GuessWarning", "Index", "IndexFile", "join_asof", "open", "train"]
__version__: str = _native.VERSION

# Pickles and messages name them so, whichever file defines them.
Index.__module__ = IndexFile.__module__ = GuessWarning.__module__ = __name__
