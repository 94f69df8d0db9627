"""A method's options: the keyword parameters of its `run`, after the instance and the limits."""

import inspect
from collections.abc import Callable, Mapping
from inspect import Parameter
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from ..errors import InputError

_KINDS = {
    bool: ("true or false", (bool,)),
    int: ("a whole number", (int,)),
    float: ("a number", (int, float)),
    str: ("text", (str,)),
    NoneType: ("none", (NoneType,)),
}


def options_of(run: Callable[..., object]) -> dict[str, Parameter]:
    by_name = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    parameters = _parameters(run)
    taken = [each.name for each in parameters[:2] if each.kind is not Parameter.KEYWORD_ONLY]
    return {p.name: p for p in parameters if p.kind in by_name and p.name not in taken}


def describe_options(run: Callable[..., object]) -> str:
    """Each option with its default, as it would be written between the brackets."""
    return ", ".join(
        name if each.default is Parameter.empty else f"{name}={each.default}"
        for name, each in options_of(run).items()
    )


def require_options(run: Callable[..., object], given: Mapping[str, Any]) -> None:
    """Refuse an option that is unknown, missing, or not of the type that it is annotated with."""
    known = options_of(run)
    takes_any = any(each.kind is Parameter.VAR_KEYWORD for each in _parameters(run))
    for name, value in given.items():
        if name in known:
            _require_type(name, value, known[name].annotation)
        elif not takes_any:
            valid = f"its options are {describe_options(run)}" if known else "it takes no options"
            raise InputError(f"there is no option {name!r}; {valid}")
    for name, each in known.items():
        if each.default is Parameter.empty and name not in given:
            raise InputError(f"the option {name} has no default; add [{name}=...] to the method")


def _parameters(run: Callable[..., object]) -> list[Parameter]:
    try:
        return [*inspect.signature(run).parameters.values()]
    except (TypeError, ValueError):  # compiled code may not tell, so it is left to judge for itself
        return [Parameter("options", Parameter.VAR_KEYWORD)]


def _require_type(name: str, value: object, annotation: Any) -> None:
    wanted: list[str] = []
    is_union = get_origin(annotation) in (Union, UnionType)
    for kind in get_args(annotation) if is_union else (annotation,):
        if get_origin(kind) is Literal:
            fits, words = value in get_args(kind), " or ".join(map(str, get_args(kind)))
        elif get_origin(kind) is Annotated and isinstance(span := get_args(kind)[1], range):
            fits, words = type(value) is int and value in span, f"a whole number from {span.start}"
        elif isinstance(kind, type) and kind in _KINDS:
            fits, words = type(value) in _KINDS[kind][1], _KINDS[kind][0]
        else:
            return  # no type that can be judged here
        if fits:
            return
        wanted.append(words)
    raise InputError(f"the option {name} is {value!r}; give {' or '.join(wanted)}")
