"""How kernels are compiled."""

import numba

from deap_msr.search.compiled import inlined, kernel


def test_only_kernels_that_ask_for_it_are_forced_inline():
    """Inherited, it would copy all of the time-aware leg into each caller, which is slow to compile."""

    @kernel
    def inner(x):
        return x + 1

    @inlined
    def outer(x):
        return 2 * inner(x)

    outer.compile((numba.int64,))
    assert "alwaysinline" in outer.inspect_llvm(outer.signatures[0])
    assert "alwaysinline" not in inner.inspect_llvm(inner.signatures[0])
