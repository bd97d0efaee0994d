"""Keeping what has been derived of a node, and keeping a derivation from needing itself."""

from collections.abc import Callable, Hashable, Mapping
from contextvars import ContextVar
from types import MappingProxyType
from typing import TypeVar, cast

from fps.basics.patience import GiveUp, expired, require
from fps.engine.node import Node
from fps.errors import FPSError

T = TypeVar("T")

# The derivations under way, each with a mark for every time that a later one has needed it.
_open: ContextVar[Mapping[object, list[bool]]] = ContextVar(
    "derivations", default=MappingProxyType({})
)
_FAILED = object()


def _results(node: Node) -> dict[Hashable, object]:
    return {}


def derived(function: Callable[..., T], node: Node, *arguments: Hashable) -> T:
    """function(node, *arguments), worked out once. A failure is kept only if it is the node's
    own."""
    results, key, outer = node.memo(_results), (function, *arguments), _open.get()
    if key not in results:
        if (place := (node, function)) in outer:
            outer[place].append(True)
            raise GiveUp
        counts = [len(hits) for hits in outer.values()]
        token = _open.set({**outer, place: []})
        try:
            results[key] = function(node, *arguments)
        except (GiveUp, FPSError, RecursionError):
            if counts == [len(hits) for hits in outer.values()] and not expired():
                results[key] = _FAILED
            raise GiveUp from None
        finally:
            _open.reset(token)
    if results[key] is _FAILED:
        raise GiveUp
    return cast(T, results[key])


def first_of(*methods: Callable[[], T]) -> T:
    """The result of the first that does not give up."""
    for method in methods:
        try:
            return method()
        except GiveUp:
            require()
    raise GiveUp


def optional(method: Callable[[], T]) -> T | None:
    try:
        return method()
    except (GiveUp, FPSError, RecursionError):
        return None
