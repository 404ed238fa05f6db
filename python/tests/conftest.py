import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import HealthCheck, settings

import rmi_opt

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck]
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=1000)
settings.load_profile("seeded")

POLARS = tuple(map(int, pl.__version__.split(".")[:2]))
RANGES = "10.0.0.0,10.0.0.255,BB,1\n10.0.2.0,10.0.2.255,AA,2\n2001:db8::,2001:db8::ff,CC,\n"


def listed(column):
    """A column of any library as a list, with `None` for a null."""
    if isinstance(column, list):
        return column
    if isinstance(column, (pd.Series, pd.Index, pd.api.extensions.ExtensionArray)):
        return [None if pd.isna(it) else it for it in column]
    if isinstance(column, (pa.Array, pa.ChunkedArray)):
        return column.to_pylist()
    return column.to_list() if isinstance(column, pl.Series) else np.ma.asarray(column).tolist()


@pytest.fixture(scope="session")
def ranges(tmp_path_factory):
    path = tmp_path_factory.mktemp("ranges") / "geo.csv"
    path.write_text(RANGES)
    return path


@pytest.fixture(scope="session")
def geo(ranges):
    return rmi_opt.train(ranges, column=1, end=2, value=3, read_as="ip", index=ranges.with_suffix(".rmi"))
