"""Names that a request gives more than once. Lists are joined, and anything else must agree."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Annotated, Any

from fastapi import HTTPException, Request
from fastapi.dependencies.models import Dependant
from pydantic import BaseModel, TypeAdapter, ValidationError

from app.wording import explain
from satbound.contract.options import LIST_OPTIONS

Pairs = Iterable[tuple[str, Any]]

# Browsers' libraries add it to get past a cache, and mean nothing by it.
_CACHE_BUSTER = "_"


def merged(model: type[BaseModel], query: Pairs, body: Pairs = ()) -> dict[str, Any]:
    """An option in the body overrides the query's, but for a list, which is joined with it."""
    in_query, in_body = _one_value_each(model, query), _one_value_each(model, body)
    in_both = (name for name in LIST_OPTIONS if name in in_query and name in in_body)
    joined = {name: _as_one(model, name, [in_query[name], in_body[name]]) for name in in_both}
    return in_query | in_body | joined


def _one_value_each(model: type[BaseModel], given: Pairs) -> dict[str, Any]:
    """An empty value counts as not given, as a browser's form means it."""
    values = defaultdict[str, list[Any]](list)
    for name, value in given:
        if name not in model.model_fields:
            raise _unknown(name, model.model_fields)
        if value not in ("", None):
            values[name].append(value)
    return {
        name: own[0] if len(own) == 1 else _as_one(model, name, own) for name, own in values.items()
    }


def _as_one(model: type[BaseModel], name: str, values: list[Any]) -> Any:
    field = model.model_fields[name]
    kind: Any = Annotated[field.annotation, field]
    reader = TypeAdapter(kind)
    try:
        read = [reader.validate_python(value) for value in values]
    except ValidationError as error:
        raise HTTPException(422, f"{name}: {explain(error.errors())}") from None
    if name in LIST_OPTIONS:
        return [item for items in read for item in items]
    if any(value != read[0] for value in read):
        raise _contradicted(name)
    return read[0]


async def refuse_unused_parameters(request: Request) -> None:
    """For every route. FastAPI would pass over unknown parameters and keep the last of several."""
    if len(set(request.headers.getlist("idempotency-key"))) > 1:
        raise _contradicted("Idempotency-Key")
    route = request.scope["route"]
    # A route that takes a formula reads its options itself, and checks them with `merged`.
    if route.dependant.request_param_name and request.method in ("POST", "PUT"):
        return
    declared = _query_parameters(route.dependant)
    for name in set(request.query_params) - {_CACHE_BUSTER}:
        if name not in declared:
            raise _unknown(name, declared)
        if len(set(request.query_params.getlist(name))) > 1:
            raise _contradicted(name)


def _query_parameters(dependant: Dependant) -> list[str]:
    nested = (name for inner in dependant.dependencies for name in _query_parameters(inner))
    return [*(parameter.alias for parameter in dependant.query_params), *nested]


def _unknown(name: str, allowed: Iterable[str]) -> HTTPException:
    known = f"The options are: {', '.join(allowed)}." if allowed else "This route has none."
    return HTTPException(422, f"{name!r:.60} is not an option. {known}")


def _contradicted(name: str) -> HTTPException:
    return HTTPException(422, f"{name}: it is given with two different values; give it once")
