"""How kernels are compiled and where they are cached."""

import copy
import hashlib
import logging
import os
import re
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.errors import NumbaExperimentalFeatureWarning

Function = TypeVar("Function", bound=Callable[..., Any])

NEWEST_NUMBA_TRIED = (0, 68)
# Kernels allocate nothing, so they need no reference counting, which would dominate their many short calls.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _LinkOnlyLibrary(JITCodeLibrary):
    """Leaves optimisation and machine code to the entry that links it in.

    numba would do both again at every level of calls, which takes three times as long and gives no faster code.
    """

    def _optimize_final_module(self) -> None:
        """Not here."""

    def _finalize_final_module(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        # Without machine code there is no slot for a Python environment, and kernels use none.
        generator = copy.copy(self._codegen)
        generator.set_env = lambda *_: None
        return generator


class _WholeLibrary(JITCodeLibrary):
    """Makes the linked kernels private, so that LLVM may drop the many arguments that they never read."""

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        super()._optimize_final_module()


def _built_into(library: type) -> dict[str, Any]:
    """Options for `numba.njit`. They lean on numba's internals, so later versions compile the usual, slower way."""

    class Pipeline(Compiler):
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

    return {"pipeline_class": Pipeline} if numba.version_info.short <= NEWEST_NUMBA_TRIED else {}


# The moving world's UAV record extends the resting one's, and `leg` takes both.
warnings.filterwarnings("ignore", "Record.* has been considered a subtype", NumbaExperimentalFeatureWarning)

_INNER = {**_OPTIONS, "no_cpython_wrapper": True, **_built_into(_LinkOnlyLibrary)}
_ENTRY = {**_OPTIONS, "nogil": True, **_built_into(_WholeLibrary)}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call."""
    return cast(Function, numba.njit(**_INNER)(function))


def inlined(function: Function) -> Function:
    """A `kernel` that is so short that calling it would cost more than its work."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    folder = _cache_folder(_version(Path(function.__code__.co_filename)))
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        return cast(Function, numba.njit(cache=folder is not None, **_ENTRY)(function))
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


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: object) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            logging.getLogger(__name__).info("Compiling the search. This takes about half a minute, and happens once.")

    def on_end(self, _: object) -> None:
        """Only the start is worth telling."""


@contextmanager
def announcing_compilation() -> Iterator[None]:
    with event.install_listener("numba:compile", _Announcer()):
        yield
