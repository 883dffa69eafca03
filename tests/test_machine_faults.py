"""A damaged cache, a full disk, and two runs into one folder."""

import errno
import os
import subprocess
import sys
import time

import pytest
from support import read

QUICK = ("solve", "paper-5", "--evaluations", 300, "--no-plots", "--out", "out")
KERNEL = "from deap_msr.jit.compiled import entry\n\n@entry\ndef double(x):\n    return 2 * x\n"


def test_a_damaged_or_unwritable_cache_heals(write, tmp_path):
    write("doubling.py", KERNEL)

    def run():
        code = "from doubling import double; print(double(21), sum(double.stats.cache_hits.values()))"
        settings = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run([sys.executable, "-c", code], cwd=tmp_path, env=settings, capture_output=True, text=True)

    assert run().stdout == "42 0\n"
    (index,), (data,) = ([*tmp_path.rglob(f"doubling*.{kind}")] for kind in ("nbi", "nbc"))
    flipped = bytearray(data.read_bytes())
    flipped[flipped.index(b"ELF") + 100] ^= 1
    for path, content in ((data, flipped), (index, b"")):
        path.write_bytes(content)
        healing = run()
        assert healing.stdout == "42 0\n" and "damaged" in healing.stderr
    assert run().stdout == "42 1\n"
    index.unlink()
    index.mkdir()
    stuck = run()
    assert stuck.stdout == "42 0\n" and "cannot be cached" in stuck.stderr


@pytest.mark.parametrize("failing", ["fsync", "mkdir"])
def test_on_a_full_disk_the_plans_are_printed(failing, cli, tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    assert cli(*QUICK[:-1], "earlier").status == 0
    monkeypatch.setattr(os, failing, full)
    outcome = cli(*QUICK)
    assert outcome.status == 4 and "Recommended" in outcome.out and "Written" not in outcome.out
    assert "No space left on device. The plans are printed, but NOT SAVED" in outcome.err
    assert (
        not list(tmp_path.glob("out/*")) and cli("export", "earlier", "--format", "csv", "--out", "sheet").status == 4
    )


def test_a_second_run_is_refused_and_a_killed_one_leaves_no_lock(cli, tmp_path):
    command = [sys.executable, "-m", "deap_msr", "solve", "paper-15", "--time-limit", "600", "--out", "out"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.DEVNULL) as first:
        try:
            while first.poll() is None and not (tmp_path / "out/status.json").exists():
                time.sleep(0.05)
            for second in (cli(*QUICK), cli("study", "paper-5", "--out", "out")):
                assert second.status == 2 and "another run is writing to out" in second.err
            assert read(tmp_path / "out/status.json")["state"] == "running"
        finally:
            first.kill()
    assert cli(*QUICK).status == 0
