"""The Python code of the README and the docs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
JOBS = [job for job in (ROOT / "docs/guide.md").read_text().split("\n## ") if "```python" in job]
PAGES = [(ROOT / page).read_text() for page in ("README.md", "docs/reference/python.md")]
# The tests of the command run the examples in Rust. Here a new crate is only a folder.
NO_CARGO = 'cargo() { if [ "$1" = new ]; then mkdir -p "$2/src"; fi; }\n'


def test_the_guide_has_jobs_in_python():
    assert len(JOBS) == 3


def test_each_page_keeps_its_examples():
    for manual, fewest in zip(JOBS + PAGES, [1, 3, 1, 1, 4], strict=True):
        assert manual.count("```python\n") >= fewest


@pytest.mark.parametrize("manual", JOBS + PAGES, ids=lambda manual: manual.splitlines()[0])
def test_every_example_runs(manual, tmp_path, monkeypatch):
    (tmp_path / "start").mkdir()
    monkeypatch.chdir(tmp_path / "start")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    blocks, names = re.findall(r"```(sh|python)\n(.*?)```", manual, re.DOTALL), {}
    last = max(at for at, (language, _) in enumerate(blocks) if language == "python")
    for language, code in blocks[: last + 1]:
        if language == "python":
            exec(compile(code, "the manual", "exec"), names)
        elif " install " not in code:
            script = NO_CARGO + code.replace("../rmi-opt", str(ROOT)) + "pwd"
            ran = subprocess.run(["bash", "-ec", script], check=True, stdout=subprocess.PIPE, text=True)
            monkeypatch.chdir(ran.stdout.splitlines()[-1])
