"""Where compiled kernels are kept. A cache that is damaged, or cannot be written, only costs a compilation."""

import hashlib
import logging
import os
import pickle
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile

KERNEL_PACKAGES = ("search", "model", "jit")

log = logging.getLogger(__name__)


class _SealedFiles(IndexDataCacheFile):
    """Damaged machine code could crash the process, or plan wrongly, so it carries a digest."""

    def _save_data(self, name: str, data: Any) -> None:
        content = self._dump(data)
        super()._save_data(name, (hashlib.sha256(content).digest(), content))

    def _load_data(self, name: str) -> Any:
        digest, content = super()._load_data(name)
        if hashlib.sha256(content).digest() != digest:
            raise ValueError(f"{name} is damaged")
        return pickle.loads(content)


class _HealingCache(FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        own_file = self._impl.locator.get_source_stamp()
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, own_file)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling damaged bytes can raise anything.
            _tell("The cache of compiled code is damaged, and is made again.")
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        try:
            super().save_overload(*arguments)
        except Exception as error:
            _tell(f"Compiled code cannot be cached ({getattr(error, 'strerror', error)}), so each run compiles it.")


@cache
def _tell(message: str) -> None:
    log.warning("%s", message)


def cache_on_disk(dispatcher: Any, healing: bool) -> None:
    """Without `healing`, which leans on numba's internals, it is numba's own cache in our folder."""
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()
    try:
        if numba.config.CACHE_DIR and healing:
            dispatcher._cache = _HealingCache(dispatcher.py_func)
        elif numba.config.CACHE_DIR:
            dispatcher.enable_caching()
    except RuntimeError:
        _tell("Compiled code cannot be cached, so each run compiles it.")
    finally:
        numba.config.CACHE_DIR = usual


def sources_digest(package: Path) -> str:
    """numba notices changes only in an entry's own file, so the cache is named after all that a kernel can import."""
    files = sorted(file for folder in KERNEL_PACKAGES for file in (package / folder).rglob("*.py"))
    return hashlib.sha256(b"".join(hashlib.sha256(file.read_bytes()).digest() for file in files)).hexdigest()[:16]


@cache
def _cache_folder() -> str | None:
    version = sources_digest(Path(__file__).parent.parent)
    for root in (numba.config.CACHE_DIR, platformdirs.user_cache_dir(), _private_temporary_folder):
        with suppress(OSError):
            if root:
                folder = Path(root() if callable(root) else root, "deap-msr", version)
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return str(folder)
    return None


def _private_temporary_folder() -> Path:
    """Cached code gets executed, so nobody else may be able to write here."""
    if not hasattr(os, "getuid"):
        return Path(tempfile.gettempdir())
    folder = Path(tempfile.gettempdir(), f"deap-msr-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise PermissionError(folder)
    return folder
