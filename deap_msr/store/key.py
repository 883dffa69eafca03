"""What is declared of a scenario key. The command's help reads it, so this imports nothing heavy."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from deap_msr.store.kinds import Kind

REQUIRED: Any = object()
"""The default of a key that must be given."""


@dataclass(frozen=True)
class Key:
    name: str
    kind: Kind
    help: str
    default: Any = None
    """A value that equals it is not written."""
    format: int = 1
    """The format that introduced it."""
    needs_speed: bool = False
    at_top: bool = False
    """Whether a UAV's or vessel's key may also stand at the top, for all that have no value of their own."""
    hoisted: bool = True
    """Whether such a key is written at the top, once, if all have the same value."""
    option: bool = False
    """Whether a flag of `solve` and a keyword of `load_scenario` set it. It must be able to stand at the top."""
    titles: tuple[str, ...] = ()
    """The titles of its column in a list of vessels, in lower case and without spaces."""
    called: str = ""
    """How messages name it, if its name alone does not read well."""
    stored_as: str = ""
    """The field of the model that holds it, if that has another name."""
    by_hand: bool = False
    """Whether it is no field of the model, or depends on other keys, so that its owner's code reads and writes it."""
    entries: "Keys" = field(default_factory=dict)
    """The keys of the objects that it holds."""

    @cached_property
    def attribute(self) -> str:
        return self.stored_as or self.name

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def option_help(self) -> str:
        text = f"{self.help}: {self.kind.hint}" if self.kind.hint else self.help
        has_plain_default = isinstance(self.default, int | float) and 0 < self.default < math.inf
        return f"{text} (default: {self.default:g})" if has_plain_default else text


Keys = Mapping[str, Key]
"""By name, in the order in which they are written."""


def by_name(*keys: Key) -> Keys:
    return {key.name: key for key in keys}


def also_at_top(keys: Keys) -> Keys:
    return {name: key for name, key in keys.items() if key.at_top}


def hoisted(keys: Keys) -> Keys:
    return {name: key for name, key in also_at_top(keys).items() if key.hoisted}
