"""What a user has changed in a toolbox: finding misspelt entries, and telling one change from another."""

import difflib
import hashlib
import sys
import sysconfig
from collections.abc import Collection, Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import repeat
from pathlib import PurePath
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np
from deap import base

from deap_msr.errors import InputError, suggestion
from deap_msr.evolution.genome import SEGMENTS
from deap_msr.evolution.judge import Judge
from deap_msr.evolution.toolbox import Toolbox
from deap_msr.search.problem import Problem

DEEPEST = 12
_SHOWN_WHOLE = (
    int,
    float,
    complex,
    str,
    bytes,
    range,
    np.generic,
    repeat,
    Decimal,
    Fraction,
    date,
    timedelta,
    PurePath,
)
_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def check_entries(toolbox: Toolbox, built: Mapping[str, Any]) -> None:
    """Helpers of one's own are welcome, as in any DEAP toolbox, unless they look meant for the loop."""
    segments = (*SEGMENTS["main"], *toolbox.added_segments)
    known = [*built, *(f"{verb}_{segment}" for verb in ("mate", "mutate") for segment in segments)]
    for name in vars(toolbox).keys() - set(known):
        verb = name.partition("_")[0]
        unused_operator = verb in ("mate", "mutate") and getattr(toolbox, verb) is built[verb]
        near = [
            word
            for word in difflib.get_close_matches(name, known, 1, 0.85)
            if name[len(word) :] in ("", "s") or not name.startswith(word)
        ]
        if unused_operator or near or name in Toolbox.__annotations__:
            hint = " A new segment needs Algorithm.add_segment first." * unused_operator
            raise InputError(
                f"the {toolbox.role} toolbox has an entry {name!r} that nothing calls; {suggestion(name, known)}{hint}"
            )


def described(value: object) -> str:
    """In words, then a digest of the code and data behind them."""
    digest = hashlib.sha256("\0".join(_contents(value, set(), 0)).encode("utf-8", "replace")).hexdigest()[:10]
    return f"{_words(value)} #{digest}"


def is_same_change(saved: object, wanted: object) -> bool:
    """Files of the first release have no digests, and spelt out our own wrappers."""
    if not isinstance(saved, str) or not isinstance(wanted, str) or " #" in saved:
        return saved == wanted
    return saved == wanted.partition(" #")[0] or any(ours in saved for ours in ("_with_added(", "Toolbox", "Problem"))


def differing_entry(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> str | None:
    keys: Collection[str] = saved.keys() | wanted.keys()
    if not any(" #" in str(value) for value in saved.values()):
        keys = [key for key in keys if not key.startswith("objective ")]
    return next((key for key in sorted(keys) if not is_same_change(saved.get(key), wanted.get(key))), None)


def _words(value: object) -> str:
    if isinstance(value, partial):
        arguments = [*map(_words, value.args), *(f"{k}={_words(v)}" for k, v in sorted(value.keywords.items()))]
        return f"{_words(value.func)}({', '.join(arguments)})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_words, value))})"
    return repr(value) if isinstance(value, int | float | str) else getattr(value, "__name__", type(value).__name__)


def _contents(value: Any, seen: set[int], depth: int) -> Iterator[str]:
    if value is None or isinstance(value, _SHOWN_WHOLE):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        yield f"{value.shape} {value.tobytes().hex()}"
    else:
        yield getattr(value, "__name__", type(value).__name__)
        opaque = isinstance(value, base.Toolbox | Judge | Problem | ModuleType) or _is_foreign_object(value)
        if id(value) not in seen and depth < DEEPEST and not opaque:
            for part in _parts(value):
                yield from _contents(part, seen | {id(value)}, depth + 1)


def _is_foreign_object(value: object) -> bool:
    """Loggers, files, our own algorithms and the like: what they hold is not the user's setting."""
    kind = value if isinstance(value, type) else type(value)
    package = kind.__module__.partition(".")[0]
    if package == "deap_msr":
        return kind.__name__ != "ChangedObjectives"
    if package in ("builtins", "functools", "collections", "types", "deap"):
        return isinstance(value, type)
    return str(getattr(sys.modules.get(package), "__file__", "")).startswith(_LIBRARIES) and not hasattr(
        value, "to_numpy"
    )


def _parts(value: Any) -> list:
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        code, cells = value.__code__, [_cell(cell) for cell in value.__closure__ or ()]
        if code.co_filename.startswith(_LIBRARIES) or value.__module__.startswith("deap_msr."):
            return cells  # A decorator's settings.
        used = {name: value.__globals__[name] for name in _names(code) if name in value.__globals__}
        return [code, cells, value.__defaults__, value.__kwdefaults__, used]
    if isinstance(value, Mapping):
        return sorted(value.items(), key=lambda item: repr(item[0]))
    if isinstance(value, set | frozenset):
        return sorted(value, key=repr)
    if isinstance(value, list | tuple):
        return list(value)
    if hasattr(value, "to_numpy"):
        return [value.to_numpy().tolist()]
    if isinstance(value, type):
        return [{name: member for name, member in vars(value).items() if name == "__call__" or name[:2] != "__"}]
    return [getattr(value, "__dict__", None), type(value)]


def _cell(cell: Any) -> object:
    try:
        return cell.cell_contents
    except ValueError:
        return None


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
