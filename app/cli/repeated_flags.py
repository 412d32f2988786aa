"""Flags that come more than once. Lists are joined, and any other flag must keep to one value."""

from copy import copy
from typing import Any

from typer.core import TyperCommand, TyperOption

from app.cli.terminal import CommandError
from satbound.contract.options import LIST_OPTIONS

_LISTS = (*LIST_OPTIONS, "api_keys", "allowed_hosts")


class EveryFlagCounts(TyperCommand):
    """Left alone, Typer keeps only a flag's last value."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        joined = []
        for flag, values in self._repeated(ctx, args).items():
            if flag.name in _LISTS:
                joined.append(f"{flag.opts[0]}={','.join(own.strip('[] ') for own in values)}")
            elif len(set(values)) > 1:
                raise CommandError(f"{flag.opts[0]} is given with two different values")
        # As the last of their flag, the joined lists are the values that Typer keeps.
        end = args.index("--") if "--" in args else len(args)
        return super().parse_args(ctx, [*args[:end], *joined, *args[end:]])

    def _repeated(self, ctx: Any, args: list[str]) -> dict[TyperOption, list[Any]]:
        """All values of each flag that takes one and came more than once."""
        flags = [own for own in self.params if isinstance(own, TyperOption) and not own.multiple]
        parser = self.make_parser(ctx)
        for collecting in map(copy, flags):
            collecting.multiple = True
            collecting.add_to_parser(parser, ctx)
        given = parser.parse_args(list(args))[0]
        return {own: given[str(own.name)] for own in flags if len(given.get(str(own.name), ())) > 1}
