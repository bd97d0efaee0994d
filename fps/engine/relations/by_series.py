"""The recurrence of a sum or a coefficient that telescoping does not reach, by its series.

By Lagrange's inversion formula, the generating function of [x^n] f^n g is g(w) x w'/w, where
w = x f(w). See Gessel, "Lagrange inversion" (2016).
"""

from flint import fmpq

from fps.basics.budget import NotApplicable, require
from fps.basics.numbers import to_number
from fps.checker.fractions import NOUGHT, in_letter, letter
from fps.engine import build
from fps.engine.evaluate import run
from fps.engine.node import Node
from fps.engine.nodes.leaves import UNITY, VARIABLE
from fps.engine.nodes.termwise import Section
from fps.engine.relations import binomial_sums, d_finite, formula_recurrences, p_recursive
from fps.engine.relations.attempts import first_of
from fps.engine.relations.convolutions import SeriesReader, convolution_terms
from fps.engine.relations.formula_recurrences import Values, from_index
from fps.engine.relations.hypergeometric_form import SummandReader, linear
from fps.engine.sums.graph_exprs import Graph, Opaque
from fps.engine.valuation import GLANCE, first_terms
from fps.expressions.structure import power_factors, raised, times
from fps.expressions.tree import ONE, Add, Call, Expr, Extraction, RangeFold
from fps.operators import bivariate, constant_terms, ore
from fps.operators.ore import RecurrenceOperator
from fps.operators.polynomials import over_the_field
from fps.rings.parameters.poly import ParamPoly


def _times(operator: RecurrenceOperator, factor: Expr, values: Values) -> RecurrenceOperator:
    if not factor.free:
        return operator
    return ore.symmetric_product(operator, formula_recurrences.recurrence(factor, values))


def _of_convolutions(fold: RangeFold, values: Values) -> RecurrenceOperator:
    parts = []
    for term in convolution_terms(fold, values):
        node, start, _ = SeriesReader().product(term)
        operator = from_index(p_recursive.of(node).shortest(), start)
        parts.append(_times(operator, term.outside, values))
    return ore.lclm_of_all(parts)


def _as_constant_term(f: Node, g: Node) -> RecurrenceOperator:
    """For the constant term of f^n g, where both are rational."""

    def rational(node: Node) -> ParamPoly:
        if (form := d_finite.quotient(node)) is None:
            raise NotApplicable
        return NOUGHT + in_letter(form[0], "z") / in_letter(form[1], "z") * letter("z") ** form[2]

    return constant_terms.recurrence(rational(g) / (1 - letter("x") * rational(f)), ["z"])


def _by_lagrange(f: Node, g: Node) -> RecurrenceOperator:
    """For the constant term of f^n g, where f has a pole."""
    require((head := run(first_terms(f, GLANCE))) and isinstance(step := -head.start, int))
    require(step > 0 and f.whole)
    lead = build.constant(head.lead)
    unit = build.multiply(build.divide(f, lead), build.power(VARIABLE, step))
    series = g
    if unit.degree != 0:
        w = build.revert(build.divide(VARIABLE, build.power(unit, to_number(fmpq(1, int(step))))))
        slope = build.divide(build.multiply(VARIABLE, build.derivative(w)), w)
        series = build.multiply(build.compose(g, w), slope)
    series = build.make(Section, series, int(step), 0)
    operator = p_recursive.of(series).shortest()
    weights = [over_the_field(w) * head.lead**lag for lag, w in enumerate(operator.weights)]
    return ore.normalised(weights, operator.start)


def _of_a_coefficient(body: Expr, power: Expr, values: Values) -> RecurrenceOperator:
    if isinstance(body, Add):
        return ore.lclm_of_all([_of_a_coefficient(term, power, values) for term in body.terms])
    reader, numbers = SummandReader(values), list[Expr]()
    place = linear(reader.polynomial(power))
    f, g = (build.power(VARIABLE, -int(e)) for e in (place.by_n, place.offset.p))
    for base, e in power_factors(body):
        if isinstance(base, Call) and base.name == "exp":
            factors = [*power_factors(base.arguments[0])]
            series = [u.node for u, k in factors if isinstance(u, Graph) and k == ONE]
            require(len(series) == 1)
            base = Graph(build.function("exp", series[0]))
            e = times(
                e, *(raised(u, k) for u, k in factors if not isinstance(u, Graph) or k != ONE)
            )
        if base.numeric and e.numeric:
            numbers.append(raised(base, e))
            continue
        if not isinstance(base, Graph):
            raise NotApplicable
        require((p := bivariate.rational(reader.polynomial(e))).total_degree() <= 1)
        require(all(c.q == 1 for c in p.coeffs()) or run(first_terms(base.node, GLANCE)).lead == 1)
        f = build.multiply(f, build.power(base.node, to_number(p[1, 0])))
        g = build.multiply(g, build.power(base.node, to_number(p[0, 0])))
    require(f is not UNITY)
    operator = first_of(lambda: _as_constant_term(f, g), lambda: _by_lagrange(f, g))
    return _times(from_index(operator, reader.start), times(*numbers), values)


def recurrence(term: Expr, values: Values) -> RecurrenceOperator:
    match term.formula() if isinstance(term, Opaque) and term.formula else term:
        case Extraction(body, _, power):
            return _of_a_coefficient(body, power, values)
        case RangeFold() as fold:
            return first_of(
                lambda: _of_convolutions(fold, values),
                lambda: binomial_sums.recurrence(fold, values),
            )
    raise NotApplicable
