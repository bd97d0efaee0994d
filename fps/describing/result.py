"""What a description is."""

import html
from typing import NamedTuple


class Line(NamedTuple):
    """One statement in a `Description`.

    Attributes: kind: terms, generating function, other generating function, equation, recurrence,
    closed form, asymptotics or match. The other one is the e.g.f. beside an o.g.f., or the reverse.
    basis: How it is known: given, derived, guessed, estimated or matched. text: The statement in
    the notation of the OEIS. latex: The statement in LaTeX.

    >>> print(Line("closed form", "guessed", "a(n) = 2^n", "a(n) = 2^{n}"))
    guessed    a(n) = 2^n
    """

    kind: str
    basis: str
    text: str
    latex: str

    def __str__(self) -> str:
        return f"{self.basis:<9}  {self.text}"

    def marked_latex(self) -> str:
        r"""The LaTeX of the line, with its basis in front.

        >>> print(Line("terms", "given", "1, 2, 4", "1, 2, 4").marked_latex())
        \text{[given]} \quad 1, 2, 4
        """
        return rf"\text{{[{self.basis}]}} \quad {self.latex}"


class Description(list[Line]):
    """What `describe` gives: a list of `Line`, which prints one to a row.

    Attributes:
        missing: A dict of each kind that gave no line, with the reason if it was given up.

    >>> description = fps.describe("1/(1-2*x)", count=5, seconds=float("inf"))
    >>> {line.kind: line.text for line in description}["closed form"]
    'a(n) = 2^n'
    """

    def __init__(self) -> None:
        self.missing: dict[str, str] = {}

    def _given_up(self) -> list[str]:
        return [f"(no {kind}: {reason})" for kind, reason in self.missing.items() if reason]

    def __repr__(self) -> str:
        return "\n".join([*map(str, self), *self._given_up()])

    def latex(self) -> str:
        r"""All the lines in one `aligned` environment of LaTeX.

        >>> description = Description()
        >>> description.append(Line("terms", "given", "1, 2, 4", "1, 2, 4"))
        >>> print(description.latex())
        \begin{aligned}
        &\text{[given]} \quad 1, 2, 4
        \end{aligned}
        """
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
