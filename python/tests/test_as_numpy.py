"""Index, held to NumPy on every type of key and query."""

import hypothesis.extra.numpy as arrays
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from rmi_opt import Index

NUMBERS = [np.dtype(code) for code in ["?", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8", "g"]]
UNITS = ["Y", "M", "D", "h", "15m", "m", "s", "3s", "2s", "ms", "us", "ns"]
# Where a type ends, or a float stops holding every integer.
EDGES = [0, *(sign * 2**bits for sign in (1, -1) for bits in (7, 8, 11, 16, 24, 31, 32, 53, 54, 63, 64))]
NEAR_EDGES = st.builds(int.__add__, st.sampled_from(EDGES), st.integers(-3, 3) | st.integers(-2100, 2100))
SHAPES = arrays.array_shapes(min_dims=0, max_dims=3, min_side=0, max_side=4)


def elements(dtype):
    if dtype.kind in "iu":
        return NEAR_EDGES.map(lambda it: min(max(it, np.iinfo(dtype).min), np.iinfo(dtype).max))
    if dtype.kind == "f":
        near = st.tuples(NEAR_EDGES, st.sampled_from([0, 0.5, -0.25]))
        return (near | st.tuples(st.just(0), st.floats()) | st.just((-0.0, -0.0))).map(lambda it: rounded(it, dtype))
    if dtype.kind in "mM":
        return (st.integers(-70, 70) | st.just(-(2**63))).map(lambda count: np.int64(count).astype(dtype))
    return st.booleans()


def rounded(terms, dtype):
    with np.errstate(over="ignore"):
        return (np.longdouble(terms[0]) + np.longdouble(terms[1])).astype(dtype)


@st.composite
def laid_out(draw, array):
    """The same values, in any byte order, with any strides, and perhaps not aligned."""
    if draw(st.booleans()):
        array = array.astype(array.dtype.newbyteorder())
    layout = draw(st.sampled_from(["plain", "plain", "spaced", "backwards", "fortran", "unaligned"]))
    if layout == "unaligned":
        return np.frombuffer(b"." + array.tobytes(), array.dtype, offset=1).reshape(array.shape)
    if array.ndim == 0 or layout == "plain":
        return array
    if layout == "spaced":
        return np.repeat(array, 2, axis=-1)[..., ::2]
    return array[::-1].copy()[::-1] if layout == "backwards" else np.asfortranarray(array)


def draw_array(data, dtype, shape):
    size = int(np.prod(shape))
    return np.array(data.draw(st.lists(elements(dtype), min_size=size, max_size=size)), dtype).reshape(shape)


def draw_case(data, key_type, query_type):
    keys = np.sort(draw_array(data, key_type, (data.draw(st.integers(0, 12)),)))
    queries = draw_array(data, query_type, data.draw(SHAPES))
    if data.draw(st.booleans()):
        with np.errstate(all="ignore"):
            queries = np.append(queries, keys.astype(query_type))
    return data.draw(laid_out(keys)), data.draw(laid_out(queries))


def assert_same(ours, expected):
    assert type(ours) is type(expected)
    np.testing.assert_array_equal(ours, expected, strict=True)


def numpys(keys, queries, side):
    """NumPy rounds integers of two signs to floats, unless they are objects."""
    if keys.dtype.kind in "bui" and np.asarray(queries).dtype.kind in "bui":
        keys, queries = keys.astype(object), np.asarray(queries).astype(object)
    return np.searchsorted(keys, queries, side)


def assert_as_numpy(keys, queries):
    index = Index(keys)
    for side in ("left", "right"):
        for asked in [queries, *queries.flat]:
            # NumPy 2.2 loses a lone NaT when it changes the unit of a duration.
            expected = numpys(keys, np.ravel(asked), side).reshape(asked.shape)[()]
            assert_same(index.searchsorted(asked, side), expected)


def exactly(number):
    """Python compares integers and fractions with no rounding."""
    if not isinstance(number, np.floating):
        return int(number), 1
    return number.as_integer_ratio() if np.isfinite(number) else float(number)


@pytest.mark.parametrize("key_type", NUMBERS, ids=str)
@given(data=st.data(), query_type=st.sampled_from(NUMBERS))
def test_numbers_of_any_two_types(key_type, query_type, data):
    keys, queries = draw_case(data, key_type, query_type)
    assert_as_numpy(keys, queries)
    index, listed = Index(keys), [exactly(key) for key in keys]
    found = [listed.index(exactly(query)) if exactly(query) in listed else -1 for query in queries.flat]
    assert_same(index.find(queries), np.array(found, np.intp).reshape(queries.shape)[()])
    assert [index.find(query) for query in queries.flat] == found


@pytest.mark.parametrize("key_type", NUMBERS[:-1], ids=str)
@given(data=st.data(), queries=st.lists(NEAR_EDGES, max_size=4) | st.lists(st.floats() | st.booleans(), max_size=4))
def test_pythons_own_numbers(key_type, queries, data):
    keys = np.sort(draw_array(data, key_type, (8,)))
    # NumPy compares a wider integer as an object, and among objects NaN has no place.
    queries = [it for it in queries if np.asarray(it).dtype != object or not np.isnan(keys).any()]
    for side in ("left", "right"):
        expected = [numpys(keys, query, side) for query in queries]
        assert_same(Index(keys).searchsorted(queries * 8, side), np.array(expected * 8, np.intp))
        for query, position in zip(queries, expected, strict=True):
            assert_same(Index(keys).searchsorted(query, side), position)


@pytest.mark.parametrize("kind", ["M8", "m8"])
@pytest.mark.parametrize("key_unit", UNITS)
@given(data=st.data(), query_unit=st.sampled_from(UNITS))
def test_times_in_any_two_units(kind, key_unit, query_unit, data):
    assume(kind == "M8" or (key_unit in "YM") == (query_unit in "YM"))
    keys, queries = draw_case(data, np.dtype(f"{kind}[{key_unit}]"), np.dtype(f"{kind}[{query_unit}]"))
    assert_as_numpy(keys, queries)
    found = [next(iter(np.flatnonzero(keys == query)), -1) for query in queries.flat]
    assert_same(Index(keys).find(queries), np.array(found, np.intp).reshape(queries.shape)[()])


@pytest.mark.parametrize(("keys", "queries"), [("W", "D"), ("D", "W"), ("ns", "as"), ("ps", "fs")])
def test_times_in_rare_units(keys, queries):
    assert_as_numpy(np.arange(-9, 9).astype(f"M8[{keys}]"), np.arange(-9, 9).astype(f"M8[{queries}]"))


def test_durations_beside_integers():
    counts = np.array([1, 5, 5, 9])
    assert_as_numpy(counts, np.array([0, 5, "NaT", 10], "m8[s]"))
    assert Index(counts.astype("m8[s]")).searchsorted([0, 5, 10], "right").tolist() == [0, 3, 4]


@pytest.mark.parametrize("code", ["u4", "u8", "i4", "i8", "f4", "f8", "g", "M8[s]"])
@pytest.mark.parametrize("threads", [1, None, 5])
def test_a_table_with_a_model_in_a_call_of_many_tasks(code, threads):
    random = np.random.default_rng(1)
    counts = np.sort(random.lognormal(12, 2, 40_000).clip(0, 2e9).astype(int))
    keys, numbers = counts.astype(code), np.append(random.choice(counts, 70_001) + random.integers(0, 2, 70_001), 0)
    index = Index(keys)
    assert 0 < index.model_bytes <= 0.007 * keys.nbytes
    others = (
        [numbers.astype("M8[s]").astype("M8[ms]") - np.timedelta64(1, "ms")] if code == "M8[s]" else [numbers - 0.5]
    )
    for queries in [numbers.astype(code), np.sort(numbers).astype(code), *others]:
        left, right = keys.searchsorted(queries), keys.searchsorted(queries, "right")
        assert_same(index.searchsorted(queries, threads=threads), left)
        assert_same(index.searchsorted(queries, "right", threads=threads), right)
        assert_same(index.find(queries, threads=threads), np.where(left < right, left, -1))
