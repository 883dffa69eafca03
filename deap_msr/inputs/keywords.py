"""The keywords that a function takes because scenario keys are declared as options."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from deap_msr.errors import suggestion
from deap_msr.store import kinds
from deap_msr.store.key import Key
from deap_msr.store.scenario_keys import OPTION_KEYS

Function = TypeVar("Function", bound=Callable[..., Any])
PLACEHOLDER = "    **settings: The scenario keys that are options."


def naming_its_settings(function: Function) -> Function:
    """Spell out `**settings` in the signature and the docstring, for `help` and for completion in notebooks."""
    signature = inspect.signature(function)
    own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
    declared = [_parameter(key) for key in OPTION_KEYS.values()]
    function.__signature__ = signature.replace(parameters=own + declared)  # type: ignore[attr-defined]
    lines = [f"    {key.name}: {key.option_help[0].upper()}{key.option_help[1:]}." for key in OPTION_KEYS.values()]
    function.__doc__ = (inspect.getdoc(function) or "").replace(PLACEHOLDER, "\n".join(lines))
    return function


def _parameter(key: Key) -> inspect.Parameter:
    parameter = inspect.Parameter(key.name, inspect.Parameter.KEYWORD_ONLY)
    if key.kind is kinds.BOOLEAN:
        return parameter.replace(annotation=bool, default=False)
    annotation = int | None if key.kind.flag_type is int else float | str | None
    return parameter.replace(annotation=annotation, default=None)


def refuse_unknown_settings(function: Callable[..., Any], names: Iterable[str]) -> None:
    for name in names:
        if name not in OPTION_KEYS:
            advice = suggestion(name, inspect.signature(function).parameters)
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {name!r}; {advice}")
