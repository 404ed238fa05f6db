"""The Python code of the README and the docs."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("page", "fewest"), [("README.md", 1), ("docs/python.md", 4), ("docs/as-of.md", 2)])
def test_every_example_runs(page, fewest, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ranges = re.search(r"printf '(.*)' > geo.csv", (ROOT / "README.md").read_text())[1]
    Path("geo.csv").write_text(ranges.replace(r"\n", "\n"))
    Path("log.csv").write_text("address\n10.0.2.9\n8.8.8.8\n")
    examples, names = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL), {}
    assert len(examples) >= fewest
    for example in examples:
        exec(compile(example, page, "exec"), names)
