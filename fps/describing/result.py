"""What a description is."""

import html
from typing import NamedTuple


class Line(NamedTuple):
    """`kind` is terms, generating function, equation, recurrence, closed form, asymptotics or
    match.

    `basis` is given, derived, guessed, estimated or matched.
    """

    kind: str
    basis: str
    text: str
    latex: str

    def __str__(self) -> str:
        return f"{self.basis:<9}  {self.text}"

    def marked_latex(self) -> str:
        return rf"\text{{[{self.basis}]}} \quad {self.latex}"


class Description(list[Line]):
    """`missing` has each kind that gave no line, with the reason if it was given up."""

    def __init__(self) -> None:
        self.missing: dict[str, str] = {}

    def _given_up(self) -> list[str]:
        return [f"(no {kind}: {reason})" for kind, reason in self.missing.items() if reason]

    def __repr__(self) -> str:
        return "\n".join([*map(str, self), *self._given_up()])

    def latex(self) -> str:
        rows = " \\\\\n".join(f"&{line.marked_latex()}" for line in self)
        return f"\\begin{{aligned}}\n{rows}\n\\end{{aligned}}"

    def _repr_html_(self) -> str:
        def cell(line: Line) -> str:
            if line.kind in ("terms", "match") or line.latex.startswith(r"\texttt"):
                return f"<code>{html.escape(line.text)}</code>"
            return f"${html.escape(line.latex, quote=False)}$"

        rows = [(line.basis, cell(line)) for line in self] + [("", r) for r in self._given_up()]
        cells = (f'<tr><td>{a}</td><td style="text-align: left">{b}</td></tr>' for a, b in rows)
        return f"<table>{''.join(cells)}</table>"
