"""How `--help` is laid out: the options in groups, one for each task."""

import argparse
from collections.abc import Iterable, Mapping
from typing import Any

Option = tuple[str, dict[str, Any]]
"""A flag, and its keywords for `add_argument`."""
Groups = Mapping[str, str]
"""Each title with its flags, in the order shown."""

UNGROUPED = "other options"
"""So that a new key of the scenario has its flag before anyone has given it a group."""


def option(flag: str, **keywords: Any) -> Option:
    return flag, keywords


def add_in_groups(parser: argparse.ArgumentParser, options: Iterable[Option], groups: Groups) -> None:
    """A group may name flags that this command lacks. One that is left empty is not shown."""
    left = dict(options)
    for title, flags in groups.items():
        group = parser.add_argument_group(title)
        for flag in flags.split():
            if flag in left:
                group.add_argument(flag, **left.pop(flag))
    rest = parser.add_argument_group(UNGROUPED)
    for flag, keywords in left.items():
        rest.add_argument(flag, **keywords)
