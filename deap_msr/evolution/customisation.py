"""What a user has changed in a toolbox: finding misspelt entries, and telling one change from another."""

import difflib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

from deap_msr.errors import InputError, suggestion
from deap_msr.evolution.digest import deep_digest, shallow_digest
from deap_msr.evolution.genome import SEGMENTS
from deap_msr.evolution.toolbox import Toolbox

VERBS = ("mate", "mutate")
LIKENESS = 0.85
"""How like a known entry's name, from 0 to 1, a name must be to count as a misspelling."""
DIGEST_MARK = " #"
OUR_FIRST_WRAPPERS = ("_with_added(", "Toolbox", "Problem")
"""Files of the first release have no digests, and spell these out."""


def check_entries(toolbox: Toolbox, built: Mapping[str, Any]) -> None:
    """Helpers of one's own are welcome, as in any DEAP toolbox, unless they look meant for the loop."""
    segments = (*SEGMENTS["main"], *toolbox.search_segments, *toolbox.added_segments)
    known = [*built, *(f"{verb}_{segment}" for verb in VERBS for segment in segments)]
    for name in vars(toolbox).keys() - set(known):
        verb = name.partition("_")[0]
        is_unused_operator = verb in VERBS and getattr(toolbox, verb) is built[verb]
        if is_unused_operator or _is_misspelt(name, known) or name in Toolbox.__annotations__:
            hint = " A new segment needs Algorithm.add_segment first." if is_unused_operator else ""
            raise InputError(
                f"the {toolbox.role} toolbox has an entry {name!r} that nothing calls; {suggestion(name, known)}{hint}"
            )


def _is_misspelt(name: str, known: Sequence[str]) -> bool:
    """A known name with more than an s added is a helper's."""
    nearest = difflib.get_close_matches(name, known, n=1, cutoff=LIKENESS)
    return any(name == f"{word}s" or not name.startswith(word) for word in nearest)


def described(value: object) -> str:
    """In words, then the digests of the code and data behind them."""
    return f"{_words(value)}{DIGEST_MARK}{shallow_digest(value)}-{deep_digest(value)}"


def _words(value: object) -> str:
    if isinstance(value, partial):
        keywords = [f"{name}={_words(argument)}" for name, argument in sorted(value.keywords.items())]
        return f"{_words(value.func)}({', '.join([*map(_words, value.args), *keywords])})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_words, value))})"
    if isinstance(value, int | float | str):
        return repr(value)
    return getattr(value, "__name__", type(value).__name__)


def differing_entry(saved: Mapping[str, Any], wanted: Mapping[str, Any]) -> str | None:
    """The first key whose description differs. An older file is held to as much as it recorded."""
    keys = saved.keys() | wanted.keys()
    if not any(DIGEST_MARK in str(value) for value in saved.values()):  # The first release listed no objectives.
        keys = {key for key in keys if not key.startswith("objective ")}
    return next((key for key in sorted(keys) if not _is_same(saved.get(key), wanted.get(key))), None)


def _is_same(saved: object, wanted: object) -> bool:
    if not isinstance(saved, str) or not isinstance(wanted, str):
        return saved == wanted
    if DIGEST_MARK in saved:
        without_deep_digest = wanted.rpartition("-")[0]
        return saved in (wanted, without_deep_digest)
    words = wanted.partition(DIGEST_MARK)[0]
    return saved == words or any(wrapper in saved for wrapper in OUR_FIRST_WRAPPERS)
