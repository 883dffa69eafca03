"""Starting, watching and ending the real processes of a test."""

import os
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache

import psutil
from support import ROOT

PATIENCE = 180
"""Only a guard against hanging; no test is about speed."""
COMMAND = [sys.executable, "-m", "deap_msr"]


@cache
def has_namespaces():
    if not (shutil.which("unshare") and shutil.which("ip")):
        return False
    probe = "mount -t tmpfs none /run && ip netns add probe && ip link add one type veth peer name two"
    return subprocess.run(["unshare", "-nm", "sh", "-c", probe], capture_output=True).returncode == 0


def scoop(script, folder=ROOT / "scripts"):
    """SCOOP listens on every interface, so it gets a network of its own where that is possible."""
    isolation = ["unshare", "-n", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"] if has_namespaces() else []
    launcher = [sys.executable, "-m", "scoop", "--hosts", "127.0.0.1", "-n", "2"]
    return [*isolation, *launcher, str(folder / f"{script}.py")]


@contextmanager
def started(arguments, output=subprocess.PIPE, **environment):
    process = subprocess.Popen(
        [str(argument) for argument in arguments],
        stdout=output,
        stderr=subprocess.STDOUT,
        stdin=subprocess.DEVNULL,
        text=True,
        start_new_session=True,
        env=os.environ | environment,
    )
    try:
        yield process
    finally:
        for member in session_of(process):
            with suppress(psutil.Error):
                member.kill()
        process.communicate()


def finish(process):
    """Waits for every process that shares its output, too."""
    return process.communicate(timeout=PATIENCE)[0]


def run(arguments, **environment):
    with started(arguments, **environment) as process:
        output = finish(process)
        return process.returncode, output


def session_of(process):
    """The living processes that `process` started, and itself."""
    members = []
    for other in psutil.process_iter():
        with suppress(psutil.Error, OSError):
            if os.getsid(other.pid) == process.pid and other.status() != psutil.STATUS_ZOMBIE:
                members.append(other)
    return members


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result
