"""One run to a folder. The system holds the lock, so it ends with the process, however that ends."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from deap_msr.errors import InputError

_held: set[int] = set()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """A file system without locks, as on some clusters, is used without one."""
    handle = None
    try:
        try:
            if sys.platform == "win32":
                handle = os.open(folder / ".lock", os.O_CREAT | os.O_EXCL | os.O_TEMPORARY)
            else:
                import fcntl

                _held.add(handle := os.open(folder, os.O_RDONLY))
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, FileExistsError):
            raise InputError(
                f"--out: another run is writing to {folder}; wait for it, or choose another folder"
            ) from None
        except OSError:
            pass
        yield
    finally:
        if handle is not None:
            _held.discard(handle)
            os.close(handle)


def _let_go() -> None:
    """A forked worker must not keep the folder locked after its run is killed."""
    while _held:
        with suppress(OSError):
            os.close(_held.pop())


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go)
