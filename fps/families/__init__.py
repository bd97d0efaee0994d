"""The results of D. Cvijović, "Higher-order tangent and secant numbers", 2011.

The tangent, secant and arctangent numbers of order k have the e.g.f.s tan^k/k!, sec tan^k/k! and
arctan^k/k!. The first two are written T(n, k) and S(n, k), and Tm is T(m, 1). Equations and
propositions have the paper's numbers; docs/paper.md lists them, with their misprints.
"""

from fps.families.identities import (
    bell_form,
    derivative_polynomial,
    row_sum,
    shifted_row_sum,
    tan_power_in_derivatives,
    tangent_combination,
    vanishes,
)
from fps.families.numbers import (
    arctangent_number,
    carlitz_scoville_secant,
    carlitz_scoville_tangent,
    lomont_number,
    secant_number,
    tangent_number,
)
from fps.families.series import arctangent_series, secant_series, tangent_series
from fps.families.triangles import arctangent_triangle, secant_triangle, tangent_triangle
from fps.families.verification import PaperCheck, verify

__all__ = [
    "PaperCheck",
    "arctangent_number",
    "arctangent_series",
    "arctangent_triangle",
    "bell_form",
    "carlitz_scoville_secant",
    "carlitz_scoville_tangent",
    "derivative_polynomial",
    "lomont_number",
    "row_sum",
    "secant_number",
    "secant_series",
    "secant_triangle",
    "shifted_row_sum",
    "tan_power_in_derivatives",
    "tangent_combination",
    "tangent_number",
    "tangent_series",
    "tangent_triangle",
    "vanishes",
    "verify",
]
