"""Where compiled kernels are kept. A cache that is damaged, or cannot be written, only costs a compilation."""

import hashlib
import logging
import os
import pickle
import re
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, IndexDataCacheFile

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
    def __init__(self, function: Any, version: str) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, version)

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


def code_cache(function: Any) -> FunctionCache | None:
    version = _version(Path(function.__code__.co_filename))
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder(version)
    try:
        return _HealingCache(function, version) if numba.config.CACHE_DIR else None
    except RuntimeError:  # numba can write nowhere.
        return None
    finally:
        numba.config.CACHE_DIR = usual


def _version(path: Path) -> str:
    """numba notices changes only in an entry's own file, so the cache is named after all that it imports."""
    return hashlib.sha256(b"".join(file.read_bytes() for file in sorted(_sources(path)))).hexdigest()[:16]


@cache
def _sources(path: Path) -> frozenset[Path]:
    modules = re.findall(r"^from deap_msr\.search\.(\S+) import", path.read_text("utf-8"), re.MULTILINE)
    paths = [Path(__file__).parent.joinpath(*module.split(".")).with_suffix(".py") for module in modules]
    return frozenset([path]).union(*map(_sources, paths))


@cache
def _cache_folder(version: str) -> str | None:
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
