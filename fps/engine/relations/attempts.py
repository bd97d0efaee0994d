"""Keeping what has been derived of a node, and keeping a derivation from needing itself."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from math import inf
from types import MappingProxyType
from typing import NamedTuple, TypeVar, cast

from fps.basics.budget import NotApplicable, budget, current
from fps.checker.record import LazyStep, record, recording
from fps.engine.evaluate import run
from fps.engine.node import Node
from fps.engine.valuation import first_terms
from fps.errors import FPSError
from fps.settings import limits

T = TypeVar("T")

_TERMS_INSPECTED = 64

# The derivations under way, each with a mark for every time that a later one has needed it.
_open: ContextVar[Mapping[object, list[bool]]] = ContextVar(
    "derivations", default=MappingProxyType({})
)


class _Failure(NamedTuple):
    """`effort` is that at which a part of the search fell short, or None if none did."""

    effort: int | None


def _results(node: Node) -> dict[Hashable, object]:
    return {}


def derived(function: Callable[..., T], node: Node, *arguments: Hashable) -> T:
    """function(node, *arguments), worked out once, with the steps that it records.

    A failure is kept only if it is the node's own.
    """
    results, key, outer = node.memo(_results), (function, *arguments), _open.get()
    if isinstance(known := results.get(key), _Failure) and known.effort in (None, limits.effort):
        if known.effort and (search := current()):
            search.fell_short = True
        raise NotApplicable
    if key not in results or isinstance(known, _Failure):
        if (place := (node, function)) in outer:
            outer[place].append(True)
            raise NotApplicable
        counts = [len(hits) for hits in outer.values()]
        token = _open.set({**outer, place: []})
        try:
            # This budget is only there to watch those around it and within it.
            with budget(inf) as watched, recording(passed_on=False) as steps:
                results[key] = function(node, *arguments), steps
        except (NotApplicable, FPSError, RecursionError):
            if counts == [len(hits) for hits in outer.values()] and not watched.exhausted:
                results[key] = _Failure(limits.effort if watched.fell_short else None)
            raise NotApplicable from None
        finally:
            _open.reset(token)
    result, steps = cast(tuple[T, list[LazyStep]], results[key])
    record(*steps)
    return result


def is_seen_nonzero(node: Node) -> bool:
    """Whether a nonzero term shows early. A derivation does not wait for a proof either way."""
    return bool(run(first_terms(node, _TERMS_INSPECTED)))


def first_of(*methods: Callable[[], T]) -> T:
    """The result of the first that applies."""
    for method in methods:
        with suppress(NotApplicable), recording():
            return method()
    raise NotApplicable


def optional(method: Callable[[], T]) -> T | None:
    try:
        return method()
    except (NotApplicable, FPSError, RecursionError):
        return None
