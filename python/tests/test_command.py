"""The command that the wheel brings."""

import signal
import subprocess
import sys
import sysconfig
from pathlib import Path

import polars as pl
import pytest

import rmi_opt

COMMAND = Path(sysconfig.get_path("scripts"), "rmi-opt")


def run(*words):
    return subprocess.run([COMMAND, *words], capture_output=True, text=True, check=False)


def test_it_trains_on_parquet_and_python_opens_the_file(tmp_path):
    pl.DataFrame({"id": [1, 5], "name": ["a", "b"]}).write_parquet(tmp_path / "t.parquet")
    assert run("train", tmp_path / "t.parquet", "--value", "name", "--index", tmp_path / "t.rmi").returncode == 0
    assert rmi_opt.open(tmp_path / "t.rmi").get(5) == "b"
    assert (
        run("train", tmp_path / "t.parquet", "--out", tmp_path / "t.rs", "--save", tmp_path / "m.rmi").returncode == 0
    )
    with pytest.raises(ValueError, match="without its table; train an index file"):
        rmi_opt.open(tmp_path / "m.rmi")


def test_it_has_the_packages_version_and_its_own_exit_codes():
    assert run("--version").stdout == f"rmi-opt {rmi_opt.__version__}\n"
    assert [run(*words).returncode for words in [["inspect", "no such file"], ["train"]]] == [1, 2]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal")
def test_it_reads_a_file_that_python_wrote_and_ctrl_c_ends_it(geo, ranges):
    words = [COMMAND, "query", ranges.with_suffix(".rmi")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    # A shell has its background jobs ignore the signal.
    with subprocess.Popen(words, **pipes, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as query:
        print("10.0.2.9", file=query.stdin, flush=True)
        assert query.stdout.readline() == "10.0.2.9\tAA\n"
        query.send_signal(signal.SIGINT)
        assert query.wait(60) == -signal.SIGINT
