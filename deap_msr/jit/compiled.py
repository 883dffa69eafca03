"""How kernels are compiled.

This module and `code_cache` lean on numba's internals, because that makes the first run three times as quick. With
a numba newer than the one tried, both fall back on its public ways.
"""

import copy
import gc
import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
from numba.core import event
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

from deap_msr.jit.code_cache import cache_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

NEWEST_NUMBA_TRIED = (0, 68)
_KNOWS_NUMBA = numba.version_info.short <= NEWEST_NUMBA_TRIED
OPTIMISATION_LEVEL = 2
"""numba's 3 takes longer, and gives no faster code."""
OBJECTS_BETWEEN_COLLECTIONS = 200_000
# Kernels allocate nothing, so they need no reference counting, which would dominate their many short calls.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_NEEDLESS_PASSES = ("InlineClosureLikes", "InlineOverloads", "NopythonRewrites", "WithLifting")
"""Kernels have no closures, comprehensions, array expressions or `with`."""


class _LinkOnlyLibrary(JITCodeLibrary):
    """Leaves linking, optimisation and machine code to the entry.

    numba would do them again at every level of calls, which takes three times as long and gives no faster code.
    """

    def finalize(self) -> None:
        self._finalized = True

    def _optimize_functions(self, module: Any) -> None:
        """Just enough to shrink it. Only those that it defines, as setting up the passes takes long."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes = llvm.create_new_function_pass_manager()
                passes.add_sroa_pass()
                passes.add_instruction_combine_pass()
                passes.add_simplify_cfg_pass()
                passes.run(function, self._codegen._pass_builder())

    @property
    def codegen(self) -> Any:
        # Without machine code there is no slot for a Python environment, and kernels use none.
        generator = copy.copy(self._codegen)
        generator.set_env = lambda *_: None
        return generator


class _WholeLibrary(JITCodeLibrary):
    """Makes the linked kernels private, and optimises them once. numba's first round only prunes reference counts."""

    def finalize(self) -> None:
        callees_first: dict[Any, None] = {}
        _collect_callees(self, callees_first)
        self._linking_libraries = list(reversed(callees_first))  # The linker takes only what is called already.
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage.name == "linkonce_odr":
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager(opt=OPTIMISATION_LEVEL)
        passes.run(self._final_module, builder)


def _collect_callees(library: Any, found: dict[Any, None]) -> None:
    for callee in library._linking_libraries:
        if callee not in found:
            if isinstance(callee, _LinkOnlyLibrary):  # Any other has its own callees linked in.
                _collect_callees(callee, found)
            found[callee] = None


def _built_into(library: type) -> dict[str, Any]:
    """Options for `numba.njit`."""

    class Pipeline(Compiler):
        def compile_extra(self, function: Any) -> Any:
            self.state.library = library(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
            return super().compile_extra(function)

        def define_pipelines(self) -> list:
            (passes,) = super().define_pipelines()
            passes.passes = [entry for entry in passes.passes if entry[0].__name__ not in _NEEDLESS_PASSES]
            passes.finalize()
            return [passes]

    return {"pipeline_class": Pipeline} if _KNOWS_NUMBA else {}


_INNER = {**_OPTIONS, "no_cpython_wrapper": True, **_built_into(_LinkOnlyLibrary)}
_ENTRY = {**_OPTIONS, "nogil": True, **_built_into(_WholeLibrary)}


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. Unless told, numba would inline it as its first caller is."""
    return cast(Function, numba.njit(forceinline=False, **_INNER)(function))


def inlined(function: Function) -> Function:
    """A `kernel` that is so short that calling it would cost more than its work."""
    return cast(Function, numba.njit(forceinline=True, **_INNER)(function))


def spliced(function: Function) -> Function:
    """Copy a function into its callers. Without reference counts, that is the only way to return a slice."""
    return cast(Function, numba.njit(inline="always", **_INNER)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk with all that it calls."""
    compiled: Any = numba.njit(**_ENTRY)(function)
    if not numba.config.DISABLE_JIT:
        cache_on_disk(compiled, healing=_KNOWS_NUMBA)
    return cast(Function, compiled)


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
    """Also collects garbage seldom meanwhile, since the compiler makes millions of objects and drops few."""
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        with event.install_listener("numba:compile", _Announcer()):
            yield
    finally:
        gc.set_threshold(*usual)
