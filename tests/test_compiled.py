"""How kernels are compiled."""

import ast
import shutil

import numba
from support import ROOT

from deap_msr.jit.code_cache import KERNEL_PACKAGES, sources_digest
from deap_msr.jit.compiled import inlined, kernel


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


def test_an_edit_of_any_file_that_a_kernel_can_import_renames_the_cache(tmp_path):
    package = shutil.copytree(ROOT / "deap_msr", tmp_path / "deap_msr", ignore=shutil.ignore_patterns("__pycache__"))
    imported, names = set(), {sources_digest(package)}
    files = [file for folder in KERNEL_PACKAGES for file in (package / folder).rglob("*.py")]
    for file in files:
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom | ast.Import):
                modules = [f"{getattr(node, 'module', '')}.{alias.name}".strip(".") for alias in node.names]
                imported |= {module.split(".")[1] for module in modules if module.startswith("deap_msr.")}
        file.write_text(file.read_text("utf-8") + "\n", "utf-8")
        names.add(sources_digest(package))
    assert len(names) == 1 + len(files)
    assert imported - {"errors"} == set(KERNEL_PACKAGES)  # Kernels raise nothing.
