"""Give a Python function the keywords of its group in `keywords`: in its signature, its help and its checks."""

from __future__ import annotations

import functools
import inspect
import warnings
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar, cast, get_args, get_type_hints

from sceptical_cli.question.keywords import TOLERATED
from sceptical_cli.question.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])
_SWITCHES = dict.fromkeys(("budget", "symmetrise", "skip_incomplete"), False)
_DEFAULTS = asdict(Settings()) | _SWITCHES | dict.fromkeys(("prior", "model", "against"))


def spelt_out(function: Function) -> Function:
    """For a function that ends in `**options: Unpack[Group]`, and whose docstring ends with its own parameters.

    Editors read the Unpack. This makes help() and notebooks show each keyword too, with its type and default.
    """
    signature = inspect.signature(function, eval_str=True)
    *own, options = signature.parameters.values()
    [group] = get_args(options.annotation)
    keywords = {name: get_args(hint) for name, hint in get_type_hints(group, include_extras=True).items()}

    @functools.wraps(function)
    def checked(*arguments: Any, **given: Any) -> Any:
        foreign = [name for name in given if name not in keywords and name not in signature.parameters]
        if unknown := [name for name in foreign if name not in TOLERATED]:
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument '{unknown[0]}'")
        answer = function(*arguments, **given)
        for name in (name for name in foreign if given[name] is not None):
            warnings.warn(f"{function.__name__}() ignores {name}=. Leave it out.", stacklevel=2)
        return answer

    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=_DEFAULTS.get(name), annotation=kind)
        for name, (kind, _) in keywords.items()
    ]
    checked.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
    explained = [f"{name}\n    {text}" for name, (_, text) in keywords.items()]
    checked.__doc__ = "\n".join([inspect.getdoc(function) or "", *explained])
    return cast(Function, checked)
