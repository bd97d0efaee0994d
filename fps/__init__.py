"""Exact formal power series and generating functions.

>>> from fps import x, sec, tan
>>> (sec(x) * tan(x)**3 / 6).egf_terms(10)
[0, 0, 0, 1, 0, 30, 0, 1211, 0, 68060]
"""

import typing as _typing
from importlib import import_module as _import_module

from fps import classical, families, plot, special, transforms
from fps.combinatorics.bell import complete_bell, partial_bell
from fps.combinatorics.riordan import Riordan
from fps.errors import (
    DomainError,
    EffortError,
    FPSError,
    LimitError,
    ParseError,
    PrecisionError,
    UndecidableError,
)
from fps.families import (
    arctangent_number,
    arctangent_series,
    arctangent_triangle,
    derivative_polynomial,
    secant_number,
    secant_series,
    secant_triangle,
    tangent_number,
    tangent_series,
    tangent_triangle,
)
from fps.interop import to_fmpq_poly, to_fmpq_series, to_numpy, to_sympy
from fps.series.continued_fractions import continued_fraction
from fps.series.core import Series
from fps.series.equations import fixed_point, solve
from fps.series.functions import (
    arcsin,
    arcsinh,
    arctan,
    arctanh,
    cos,
    cosh,
    cot,
    coth,
    csc,
    csch,
    exp,
    lambertw,
    log,
    sec,
    sech,
    sin,
    sinh,
    sqrt,
    tan,
    tanh,
)
from fps.series.inverses import arccos, arccosh, arccot, arccoth, arccsc, arccsch, arcsec, arcsech
from fps.series.making import O, egf, ogf, parameter, polynomial, x
from fps.series.relations import AlgebraicEquation, DifferentialEquation, Recurrence
from fps.series.sums import infinite_product, infinite_sum
from fps.settings import limits
from fps.version import __version__ as __version__

# Text, guessing, SymPy's input and constants are imported on first use, to start quickly.
_LATER = {
    "parse": "fps.notation.reader",
    "explain": "fps.notation.explanation",
    "multivariate": "fps.notation.several",
    "from_recurrence": "fps.series.recurrences",
    "from_sympy": "fps.sympy_input",
    "pi": "fps.series.constants",
    "I": "fps.series.constants",
    "read_terms": "fps.term_files.reading",
    "Terms": "fps.term_files.reading",
    "describe": "fps.describing.finding",
    "guess": "fps.guessing.search",
    "Guess": "fps.guessing.result",
    "ClosedForm": "fps.closed_forms.result",
    "Asymptotics": "fps.asymptotics.result",
    "Multivariate": "fps.series.several",
    "Modular": "fps.series.residues",
    "Description": "fps.describing.result",
    "Line": "fps.describing.result",
    "Guesses": "fps.guessing.result",
    "prove": "fps.proofs.result",
    "Proof": "fps.proofs.result",
    "LimitLaw": "fps.triangles.limit_laws",
    "triangle": "fps.triangles.result",
    "Triangle": "fps.triangles.result",
    "TriangleRelation": "fps.triangles.statements",
}

if _typing.TYPE_CHECKING:
    from fps import oeis
    from fps.asymptotics.result import Asymptotics
    from fps.closed_forms.result import ClosedForm
    from fps.describing.finding import describe
    from fps.describing.result import Description, Line
    from fps.guessing.result import Guess, Guesses
    from fps.guessing.search import guess
    from fps.notation.explanation import explain
    from fps.notation.reader import parse
    from fps.notation.several import multivariate
    from fps.proofs.result import Proof, prove
    from fps.series.constants import I, pi
    from fps.series.recurrences import from_recurrence
    from fps.series.residues import Modular
    from fps.series.several import Multivariate
    from fps.sympy_input import from_sympy
    from fps.term_files.reading import Terms, read_terms
    from fps.triangles.limit_laws import LimitLaw
    from fps.triangles.result import Triangle, triangle
    from fps.triangles.statements import TriangleRelation
else:

    def __getattr__(name: str) -> object:
        if name == "oeis":
            return _import_module("fps.oeis")
        if name not in _LATER:
            raise AttributeError(f"module 'fps' has no attribute {name!r}")
        return getattr(_import_module(_LATER[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]


__all__ = [
    "AlgebraicEquation", "Asymptotics", "ClosedForm", "Description", "DifferentialEquation",
    "DomainError", "EffortError", "FPSError", "Guess", "Guesses", "I", "LimitError", "LimitLaw",
    "Line", "Modular", "Multivariate", "O", "ParseError", "PrecisionError", "Proof", "Recurrence",
    "Riordan", "Series", "Terms", "Triangle", "TriangleRelation", "UndecidableError", "arccos",
    "arccosh", "arccot", "arccoth", "arccsc", "arccsch", "arcsec", "arcsech", "arcsin", "arcsinh",
    "arctan", "arctangent_number", "arctangent_series", "arctangent_triangle", "arctanh",
    "classical", "complete_bell", "continued_fraction", "cos", "cosh", "cot", "coth", "csc", "csch",
    "derivative_polynomial", "describe", "egf", "exp", "explain", "families", "fixed_point",
    "from_recurrence", "from_sympy", "guess", "infinite_product", "infinite_sum", "lambertw",
    "limits", "log", "multivariate", "oeis", "ogf", "parameter", "parse", "partial_bell", "pi",
    "plot", "polynomial", "prove", "read_terms", "sec", "secant_number", "secant_series",
    "secant_triangle", "sech", "sin", "sinh", "solve", "special", "sqrt", "tan", "tangent_number",
    "tangent_series", "tangent_triangle", "tanh", "to_fmpq_poly", "to_fmpq_series", "to_numpy",
    "to_sympy", "transforms", "triangle", "x",
]  # fmt: skip
