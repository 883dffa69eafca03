"""Digests of a user's functions and the data that they use, so that a run is not resumed with other ones.

Python has no public way to tell whether two functions do the same. `inspect.getsource` fails for code typed at a
prompt, and gives two lambdas on one line the same text. A pickle holds the bytecode too, and file names and line
numbers besides. So this reads bytecode, but never interprets it: under another version of Python the digests differ,
and resuming is refused.

A library's objects, such as loggers and open files, count by their class alone: what they hold differs in every run.

Stored checkpoints and studies hold these digests, so any change to what is hashed stops them from resuming.
"""

import hashlib
import inspect
import sys
import sysconfig
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import repeat
from pathlib import PurePath
from types import CellType, CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from deap import base

DIGITS = 10
SHALLOW_LEVELS = 12
DEEP_LEVELS = 150
"""Within Python's limit on recursion."""
LIBRARY_FOLDERS = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
CONTAINER_PACKAGES = ("builtins", "functools", "collections", "types", "deap")
"""Their objects hold the user's own."""
Plain = int | float | complex | str | bytes | range | repeat | Decimal | Fraction | date | timedelta | PurePath | None
"""Values that their `repr` tells whole."""


def shallow_digest(value: object) -> str:
    """The only one in older files. It misses what is nested deeply, and what `_further_parts` finds."""

    def labels(item: object, ancestors: tuple[int, ...]) -> Iterator[str]:
        yield _label(item)
        if _is_open(item) and id(item) not in ancestors and len(ancestors) < SHALLOW_LEVELS:
            for part in _parts(item):
                yield from labels(part, (*ancestors, id(item)))

    return _hashed(labels(value, ()))


def deep_digest(value: object) -> str:
    known: dict[int, tuple[object, str]] = {}  # Holding an object keeps its id from being used again.

    def digest(item: object, level: int) -> str:
        if not _is_open(item) or level == DEEP_LEVELS:
            return _label(item)
        if id(item) not in known:
            known[id(item)] = item, _label(item)  # For parts that lead back to it.
            parts = [digest(part, level + 1) for part in (*_parts(item), *_further_parts(item))]
            known[id(item)] = item, _hashed([_label(item), *parts])
        return known[id(item)][1]

    return _hashed([digest(value, 0)])


def _hashed(texts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join(texts).encode("utf-8", "replace")).hexdigest()[:DIGITS]


def _label(value: object) -> str:
    if isinstance(value, Plain | np.generic):
        return repr(value)
    if isinstance(value, np.ndarray) and value.dtype != object:
        return f"{value.shape} {value.tobytes().hex()}"
    return str(getattr(value, "__name__", type(value).__name__))


def _is_open(value: object) -> bool:
    """Whether what it holds is the user's setting, and more than its label says."""
    if isinstance(value, Plain | np.generic | np.ndarray | base.Toolbox | ModuleType):
        return False
    kind = value if isinstance(value, type) else type(value)
    package = kind.__module__.partition(".")[0]
    if package == "deap_msr":
        return kind.__name__ == "ChangedObjectives"  # It wraps the user's `evaluate`.
    if package in CONTAINER_PACKAGES:
        return not isinstance(value, type)
    is_library = str(getattr(sys.modules.get(package), "__file__", "")).startswith(LIBRARY_FOLDERS)
    return not is_library or hasattr(value, "to_numpy")


def _parts(value: Any) -> list:
    match value:
        case partial():
            return [value.func, value.args, value.keywords]
        case MethodType():
            return [value.__func__, value.__self__]
        case FunctionType():
            return _function_parts(value)
        case CodeType():
            return [value.co_code, value.co_consts, value.co_names]
        case Mapping():
            return sorted(value.items(), key=lambda item: repr(item[0]))
        case set() | frozenset():
            return sorted(value, key=repr)
        case list() | tuple():
            return list(value)
        case type():
            return [{name: member for name, member in vars(value).items() if name == "__call__" or name[:2] != "__"}]
    if hasattr(value, "to_numpy"):
        return [value.to_numpy().tolist()]
    return [getattr(value, "__dict__", None), type(value)]


def _further_parts(value: Any) -> list:
    match value:
        case deque() | bytearray():
            return list(value)
        case property():
            return [value.fget]
        case staticmethod() | classmethod():
            return [value.__func__]
        case type():
            return list(value.__bases__)
    if not hasattr(type(value), "__slots__"):
        return []
    slots = inspect.getmembers(type(value), inspect.ismemberdescriptor)
    return [getattr(value, name, None) for name, _ in slots]


def _function_parts(function: FunctionType) -> list:
    code = function.__code__
    enclosed = [_content(cell) for cell in function.__closure__ or ()]
    if code.co_filename.startswith(LIBRARY_FOLDERS) or str(function.__module__).startswith("deap_msr."):
        return enclosed  # A decorator's settings.
    used = {name: function.__globals__[name] for name in _names_in(code) if name in function.__globals__}
    return [code, enclosed, function.__defaults__, function.__kwdefaults__, used]


def _content(cell: CellType) -> object:
    with suppress(ValueError):  # The variable has no value yet.
        return cell.cell_contents
    return None


def _names_in(code: CodeType) -> set[str]:
    inner_codes = [constant for constant in code.co_consts if isinstance(constant, CodeType)]
    return set(code.co_names).union(*map(_names_in, inner_codes))
