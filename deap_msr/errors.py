"""The errors that callers are meant to catch, and helpers for wording them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the file, place, value and rule."""


class RunError(RuntimeError):
    """A run could not finish, for example because its workers died."""


class DiskError(InputError, RunError):
    """The disk is full or failing. It is an `InputError` too, as every other failure to write is."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def shown(value: object) -> str:
    """A value as a message quotes it: escaped, and cut if long."""
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The nearest choice as a question, or else the choices."""
    by_lower = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(str(word).lower(), by_lower, n=1)
    if near:
        return f"did you mean {by_lower[near[0]]!r}?"
    return "expected one of " + listed(by_lower.values(), 16)


def listed(words: Iterable[str], most: int = 8) -> str:
    """
    >>> listed("abc", 2)
    'a, b and 1 more'
    """
    items = list(words)
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def counted(number: int, noun: str) -> str:
    """
    >>> counted(1, "plan"), counted(1200, "plan")
    ('1 plan', '1,200 plans')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
