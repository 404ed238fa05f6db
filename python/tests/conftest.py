import pytest
from hypothesis import HealthCheck, settings

import rmi_opt

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[*HealthCheck]
)
settings.register_profile("long", settings.get_profile("seeded"), derandomize=False, max_examples=1000)
settings.load_profile("seeded")

RANGES = "10.0.0.0,10.0.0.255,BB,1\n10.0.2.0,10.0.2.255,AA,2\n2001:db8::,2001:db8::ff,CC,\n"


@pytest.fixture(scope="session")
def ranges(tmp_path_factory):
    path = tmp_path_factory.mktemp("ranges") / "geo.csv"
    path.write_text(RANGES)
    return path


@pytest.fixture(scope="session")
def geo(ranges):
    return rmi_opt.train(ranges, column=1, end=2, value=3, read_as="ip", index=ranges.with_suffix(".rmi"))
