"""Command-line flags made from pydantic models, so that each option is declared only once."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import typer
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from satbound.contract.options import Options

Model = TypeVar("Model", bound=BaseModel)
Command = Callable[..., None]

_FLAGS_WITH_OTHER_NAMES = {
    "assumptions": "--assume",
    "algorithms": "--algorithm",
    "modes": "--mode",
}


def flag_name(field: str) -> str:
    return "--" + field.replace("_", "-")


def flag_of(option: str) -> str:
    return _FLAGS_WITH_OTHER_NAMES.get(option, flag_name(option))


def with_flags(sentence: str) -> str:
    """Replace each option's name, which the service sets in backticks, by its flag."""

    def flag(named: re.Match[str]) -> str:
        return flag_of(named[1]) if named[1] in Options.model_fields else named[0]

    return re.sub(r"`(\w+)`", flag, sentence)


def flags_from(*models: type[BaseModel]) -> Callable[[Command], Command]:
    """Give a command a flag for each field it lacks. They arrive in `**flags` as text or None."""

    def add_flags(command: Command) -> Command:
        signature = inspect.signature(command)
        own = [p for p in signature.parameters.values() if p.kind is not p.VAR_KEYWORD]
        added = [_flag(*field) for model in models for field in model.model_fields.items()]
        added = [flag for flag in added if flag.name not in signature.parameters]
        command.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        command.__annotations__ = {p.name: p.annotation for p in own + added}
        return command

    return add_flags


def from_flags(model: type[Model], flags: Mapping[str, str | None]) -> Model:
    """Validate the flags that were given and belong to `model`."""
    return model(
        **{name: flags[name] for name in model.model_fields if flags.get(name) is not None}
    )


def _flag(name: str, field: FieldInfo) -> inspect.Parameter:
    """A model's field as a flag. Its value stays text, so that the model checks it."""
    if field.annotation is bool:
        # A switch that is on by default needs a flag that turns it off.
        flags = flag_name(name) + (f"/{flag_name(f'no_{name}')}" if field.default is True else "")
        return _parameter(name, bool | None, typer.Option(flags, help=field.description))
    choices = get_args(field.annotation) if get_origin(field.annotation) is Literal else ()
    has_plain_default = field.default_factory is None and field.default not in (None, "")
    sentences = [
        field.description,
        f"One of: {', '.join(choices)}." if choices else None,
        f"Default: {field.default}." if has_plain_default else None,
    ]
    option = typer.Option(
        flag_name(name),
        help=" ".join(filter(None, sentences)),
        metavar=name.rpartition("_")[2].upper(),
        show_default=False,
    )
    return _parameter(name, str | None, option)


def _parameter(name: str, kind: Any, option: Any) -> inspect.Parameter:
    annotation: Any = Annotated[kind, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
