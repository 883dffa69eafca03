"""Writing files so that a crash or an error never leaves half a result."""

import errno
import os
import signal
import tempfile
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

from deap_msr.errors import DiskError, InputError


def prepare_folder(folder: Path) -> None:
    """Fail now, not after a long search, if results cannot go there."""
    with _reporting(folder):
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()


def write_files(folder: Path, contents: Mapping[str, bytes | str | None]) -> None:
    """Write every file aside, and only then move them all into place. None removes a file."""
    prepare_folder(folder)
    staged: dict[str, Path] = {}
    try:
        for name, content in contents.items():
            with _reporting(folder / name):
                if (folder / name).is_dir():
                    raise IsADirectoryError("it is a folder")
                if content is not None:
                    staged[name] = folder / f".{name}.{os.getpid()}.part"
                    with staged[name].open("wb") as file:
                        file.write(content.encode() if isinstance(content, str) else content)
                        file.flush()
                        os.fsync(file.fileno())
        with interrupts_held():
            for name in contents:
                with _reporting(folder / name):
                    if name in staged:
                        staged[name].replace(folder / name)
                    else:
                        (folder / name).unlink(missing_ok=True)
    finally:
        for path in staged.values():
            with suppress(OSError):
                path.unlink(missing_ok=True)


def write_file(path: Path, content: bytes | str) -> None:
    write_files(path.parent, {path.name: content})


@contextmanager
def interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held = []
    usual = signal.signal(signal.SIGINT, lambda *_: held.append(True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
    if held:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _reporting(path: Path) -> Iterator[None]:
    try:
        yield
    except FileExistsError:
        raise InputError(f"{path}: cannot be written: it is a file, and a folder is needed") from None
    except OSError as error:
        kind = DiskError if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO) else InputError
        raise kind(f"{path}: cannot be written: {error.strerror or error}") from None
