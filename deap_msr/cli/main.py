"""The entry point: run a command, and turn whatever happens into a message and an exit status."""

import gc
import os
import signal
import sys
import threading
import traceback
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from deap_msr.cli import status
from deap_msr.cli.arguments import parse_arguments
from deap_msr.cli.console import say, showing_messages
from deap_msr.errors import DiskError, InputError, RunError
from deap_msr.workers.launch import under_scoop

ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000
"""Collecting numba's many objects, as they load and again at exit, would add a quarter to the start-up."""


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    try:
        options = parse_arguments(arguments)
    except SystemExit as stop:
        if stop.code and under_scoop() and "--out" in arguments[:-1]:
            status_file = status.StatusFile(Path(arguments[arguments.index("--out") + 1]))
            with suppress(InputError):
                status_file.begin()
            status_file.record(status.BAD_INPUT, "the arguments were not understood; see standard error")
        raise
    if options.version:
        from importlib.metadata import version

        say(f"deap-msr {version('deap-msr')}")
        return status.DONE
    status_file = status.StatusFile(Path(options.out) if options.command in ("solve", "replan", "study") else None)
    exit_status, message = _outcome(options, status_file)
    status_file.record(exit_status, message)
    status_file.release()
    if message:
        print(f"deap-msr: {message}", file=sys.stderr, flush=True)
    return exit_status


def _outcome(options: Namespace, status_file: status.StatusFile) -> tuple[int, str]:
    resumable = " Finished work is kept; add --resume to go on." if hasattr(options, "resume") else ""
    try:
        from deap_msr.cli import commands

        if under_scoop():
            status_file.begin()
        with showing_messages():
            return getattr(commands, options.command.replace("-", "_"))(options, status_file), ""
    except DiskError as error:
        return status.FAILED, f"error: {error}"
    except InputError as error:
        return status.BAD_INPUT, f"error: {error}"
    except RunError as error:
        return status.FAILED, f"error: {str(error).rstrip()}\n{resumable.strip()}"
    except KeyboardInterrupt:
        return status.INTERRUPTED, f"interrupted.{resumable}"
    except Exception:  # A fault in a user's own operator, or in this program: its traceback is the message.
        return status.FAILED, f"the run failed:\n{traceback.format_exc().rstrip()}"


def run(arguments: Sequence[str] | None = None) -> None:
    """`main` as a process. SIGTERM, which schedulers send before they kill, counts as Ctrl-C."""
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Nothing here is large enough to repay starting threads.
    gc.set_threshold(ALLOCATIONS_BETWEEN_COLLECTIONS)
    exit_status = main(arguments)
    gc.freeze()
    if not under_scoop():  # SCOOP would print an exit as a traceback, and drop its status anyway.
        sys.exit(exit_status)
