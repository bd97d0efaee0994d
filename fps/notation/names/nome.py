"""theta_3(5z) as theta_3(q^5), as the theory of modular forms writes it."""

from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar

from fps.notation.names.tree import (
    Builtin,
    Formula,
    Letter,
    Multiply,
    Number,
    Power,
    Symbol,
    Unknown,
    Use,
)
from fps.notation.source import Source
from fps.notation.vocabulary import MODULAR

T = TypeVar("T")


def _in_the_nome(tree: object, variable: Symbol) -> Builtin | None:
    match tree:
        case Builtin(arguments=[Multiply(factors=[Number() as n, Letter() as z])]):
            if tree.name in MODULAR and z.symbol == variable:
                return replace(tree, arguments=(Power(z, n, at=n.at),))
    return None


def with_nome(source: Source, formula: Formula) -> Formula:
    variable = formula.variable
    if variable.name not in "zt":
        return formula
    parts = {id(part): part for part in formula.walk()}.values()
    multiples = [part for part in parts if _in_the_nome(part, variable)]
    if not multiples:
        return formula
    z = Letter(variable, at=0)
    modular = [part for part in parts if isinstance(part, Builtin) and part.name in MODULAR]
    names = {call.name for call in modular}
    holders = (part for part in parts if z in part.parts and not isinstance(part, Use))
    arguments = {id(call.arguments[0]) for call in multiples if isinstance(call, Builtin)}
    strays = any(part not in modular and id(part) not in arguments for part in holders)
    if strays or ("eta" in names and len(names) > 1):
        message = f"{variable.name} may be the nome or its logarithm; use q"
        raise source.error(multiples[0].at, message)
    source.note(f"n*{variable.name} in a modular function stands for q^n")
    done: dict[int, Any] = {}

    def changed(value: T) -> T:
        if isinstance(value, tuple):
            done[id(value)] = tuple(map(changed, value))
        elif not is_dataclass(value) or isinstance(value, Symbol | Unknown | type):
            return value
        elif id(value) not in done:
            new = {f.name: changed(getattr(value, f.name)) for f in fields(value) if f.init}
            done[id(value)] = _in_the_nome(value, variable) or replace(value, **new)
        result: T = done[id(value)]
        return result

    return changed(formula)
