"""Reading theta_3(5z) as theta_3(q^5), where q is the nome, as for modular forms."""

from typing import Any, TypeVar

from fps.basics.record import Record
from fps.expressions.tree import Apply, Call, Mul, Pow, Rational, Symbol, Unknown
from fps.notation.names.program import Program
from fps.notation.source import Source
from fps.notation.vocabulary import MODULAR

T = TypeVar("T")


def _in_the_nome(tree: object, variable: Symbol) -> Call | None:
    match tree:
        case Call(arguments=[Mul([Rational() as n, z])]):
            if tree.name in MODULAR and z == variable and n.value >= 0:
                return tree.replace(arguments=(Pow(z, n, at=n.at),))
    return None


def with_nome(source: Source, formula: Program) -> Program:
    variable = formula.variable
    if variable.name not in "zt":
        return formula
    parts = {id(part): part for part in formula.walk()}.values()
    multiples = [part for part in parts if _in_the_nome(part, variable)]
    if not multiples:
        return formula
    modular = [part for part in parts if isinstance(part, Call) and part.name in MODULAR]
    names = {call.name for call in modular}
    holders = (part for part in parts if variable in part.parts and not isinstance(part, Apply))
    arguments = {id(call.arguments[0]) for call in multiples if isinstance(call, Call)}
    strays = any(part not in modular and id(part) not in arguments for part in holders)
    if strays or ("eta" in names and len(names) > 1):
        message = f"{variable.name} may be the nome or its logarithm; use q"
        raise source.error(multiples[0].at, message)
    source.note(f"n*{variable.name} in a modular function stands for q^n")
    done: dict[int, Any] = {}

    def changed(value: T) -> T:
        if isinstance(value, tuple):
            done[id(value)] = tuple(map(changed, value))
        elif not isinstance(value, Record) or isinstance(value, Symbol | Unknown):
            return value
        elif id(value) not in done:
            new = {name: changed(field) for name, field in value.fields().items()}
            done[id(value)] = _in_the_nome(value, variable) or value.replace(**new)
        result: T = done[id(value)]
        return result

    return changed(formula)
