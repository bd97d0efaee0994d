"""The cases of a text as fully bracketed statements that read back as the same."""

from collections.abc import Iterable

from fps.notation.names.printing import Printer
from fps.notation.names.tree import Builtin, Expression, Multiply
from fps.notation.sequences.cases import Defined


def _condition(tree: Expression, printer: Printer) -> str:
    if isinstance(tree, Multiply):
        return " and ".join(_condition(factor, printer) for factor in tree.factors)
    text = printer.text(tree, {})
    return text[1:-1] if isinstance(tree, Builtin) and text.startswith("[") else f"{text} = 1"


def statements(sequences: Iterable[Defined], printer: Printer) -> list[str]:
    found = []
    for sequence in sequences:
        for case in sequence.cases:
            printer.taken |= {sequence.name, case.letter.name}
            chain = " = ".join(printer.text(t, {}) for t in (case.left, case.right, *case.others))
            guard = " and ".join(_condition(condition, printer) for condition in case.conditions)
            if guard:
                found.append("otherwise " * case.otherwise + f"{chain} for {guard}")
            else:
                found.append(chain + " otherwise" * case.otherwise)
        found += [
            f"{sequence.name}({n}) = {printer.text(value, {})}" for n, value in sequence.given
        ]
    return found
