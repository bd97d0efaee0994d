"""The cases of a text as fully bracketed statements that read back as the same."""

from collections.abc import Iterable

from fps.expressions.tree import Call, Expr, Mul
from fps.notation.names.explicit_printer import ExplicitPrinter
from fps.notation.sequences.cases import Defined


def _condition(tree: Expr, printer: ExplicitPrinter) -> str:
    if isinstance(tree, Mul):
        return " and ".join(_condition(factor, printer) for factor in tree.factors)
    text = printer.write(tree)
    return text[1:-1] if isinstance(tree, Call) and text.startswith("[") else f"{text} = 1"


def statements(sequences: Iterable[Defined], printer: ExplicitPrinter) -> list[str]:
    lines = []
    for sequence in sequences:
        for case in sequence.cases:
            printer.taken |= {sequence.name, case.letter.name}
            chain = " = ".join(printer.write(t) for t in (case.left, case.right, *case.others))
            guard = " and ".join(_condition(condition, printer) for condition in case.conditions)
            if guard:
                lines.append("otherwise " * case.otherwise + f"{chain} for {guard}")
            else:
                lines.append(chain + " otherwise" * case.otherwise)
        lines += [f"{sequence.name}({n}) = {printer.write(value)}" for n, value in sequence.given]
    return lines
