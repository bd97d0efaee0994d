"""Run the phrase book's cells for the other systems, and print what they give.

It needs the Python that has the peers.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

PAGE = Path(__file__).parent.parent / "docs/phrasebook.md"


def in_python(setup: str, prepared: Callable[[str], str] = str) -> Callable[[str], object]:
    names: dict[str, Any] = {}
    exec(prepared(setup), names)

    def run(cell: str) -> object:
        *before, last = cell.split("; ")
        if last.startswith("f = "):
            before, last = [last], "f"
        exec(prepared("\n".join(before)), names)
        return eval(prepared(last), names)

    return run


def main() -> None:
    from cypari2 import Pari

    sage = """
from sage.all__sagemath_combinat import *
from sage.all__sagemath_flint import *
from sage.all__sagemath_modules import *
from sage.rings.cfinite_sequence import CFiniteSequences
L = LazyPowerSeriesRing(QQ, "x")
x = L.gen()
"""
    sympy = "from sympy import *; from sympy.abc import x; from sympy.concrete.guess import *"
    systems = {
        "PARI": Pari(),
        "Sage": in_python(sage, lambda code: code.replace("^", "**")),
        "SymPy": in_python(sympy),
    }
    rows = [line.split("|")[1:-1] for line in PAGE.read_text("utf-8").splitlines() if "| `" in line]
    for task, _, *cells in rows:
        for (name, run), cell in zip(systems.items(), cells):
            if cell.strip():
                print(f"{task.strip():<20} {name:<6} {str(run(cell.strip(' `')))[:70]}")


if __name__ == "__main__":
    main()
