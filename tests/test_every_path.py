"""With the thresholds lowered, every way of reading every kind of node gives the plain terms."""

import pickle
import random
from contextlib import suppress
from fractions import Fraction
from math import factorial

import pytest
from graphs import DEGENERATE, FORMS, LEAVES, filled, made, random_code

import fps
from fps import x
from fps.basics.switch import shortcuts_off, thresholds_lowered
from fps.engine import shortcuts
from fps.engine.equations import newton, regular, twisted, undetermined
from fps.engine.node import Node, walk
from fps.series.core import node_of

LOW, HIGH = -8, 13


def plain_terms(code):
    """The terms from x^LOW to x^HIGH, by the generic path; None if there is no such list."""
    try:
        with shortcuts_off():
            f = made(code)
            return f[LOW:HIGH] if f.agrees_with(0, LOW) else None
    except fps.FPSError:
        return None


def check_relations(f, terms):
    def a(n, egf=False):
        return 0 if n < (0 if egf else LOW) else terms[n - LOW] * (factorial(n) if egf else 1)

    try:
        equation = f.differential_equation()
        laws = [(f.recurrence(), False)] + (
            [] if any(terms[:-LOW]) else [(f.recurrence(True), True)]
        )
    except fps.DomainError:
        return
    for law, egf in laws:
        for n in range(max(law.start, LOW), HIGH):
            weights = [sum(c * n**e for e, c in enumerate(p)) for p in law.coefficients]
            assert sum(w * a(n - lag, egf) for lag, w in enumerate(weights)) == 0
    total, g = 0 * x, fps.ogf(terms) * x**LOW
    for p in equation.coefficients:
        total, g = total + fps.polynomial(p) * g, g.derivative()
    assert total.agrees_with(0, min(total.order, HIGH))


def check_every_reading(code, rng):
    """Whether there were terms to compare. Each reading gets a series with nothing cached."""
    if (terms := plain_terms(code)) is None:
        with thresholds_lowered(), pytest.raises(fps.FPSError):
            f = made(code)
            repr(f), f._repr_latex_(), f[LOW:HIGH]
            raise fps.FPSError if not f.agrees_with(0, LOW) else AssertionError(code)
        return False
    ogf = terms[-LOW:]
    egf = [c * factorial(n) for n, c in enumerate(ogf)]
    whole = fps.ogf(terms) * x**LOW
    with thresholds_lowered():
        assert made(code)[LOW:HIGH] == terms
        assert made(code).coefficients(n := rng.randrange(HIGH)) == ogf[:n]
        assert made(code).egf_terms(n := rng.randrange(4, HIGH)) == egf[:n]
        assert made(code)[n := rng.randrange(3, HIGH)] == ogf[n]
        assert made(code).egf_term(n := rng.randrange(3, HIGH)) == egf[n]
        f = made(code)
        for n in rng.sample(range(LOW, HIGH), 6):
            assert f[n] == terms[n - LOW]
        assert made(code).agrees_with(whole, HIGH)
        with suppress(fps.UndecidableError):
            assert made(code) != whole + x ** (HIGH - 1)
        if any(terms[: -LOW + 4]):
            assert made(code).valuation() == LOW + next(i for i, c in enumerate(terms) if c)
        shown = fps.parse(str(made(code)), "x")
        assert shown.agrees_with(whole, min(HIGH, HIGH if shown.order is None else shown.order))
        assert pickle.loads(pickle.dumps(made(code)))[LOW:HIGH] == terms
        if all(isinstance(c, int | Fraction) for c in terms):
            assert made(code).rows(HIGH) == [[c] for c in ogf]
            check_relations(made(code), terms)
    return True


@pytest.fixture(autouse=True)
def short_searches():
    with fps.limits.override(search=128):
        yield


def run(code, rng):
    try:
        return check_every_reading(code, rng)
    except Exception as error:
        error.add_note(code)
        raise


def test_every_leaf():
    assert sum(run(code, random.Random(code)) for code in dict.fromkeys(LEAVES)) > 20


@pytest.mark.parametrize("form", dict.fromkeys(FORMS))
@pytest.mark.slow
def test_every_operation_on_degenerate_operands(form, cases):
    found = [
        run(filled(form, rng, lambda: operand), rng)  # noqa: B023
        for rng in cases(1)
        for operand in DEGENERATE[:3] + rng.sample(DEGENERATE[3:], 1) + ["(x-x**2)"]
    ]
    assert any(found)


@pytest.mark.slow
def test_random_graphs(cases):
    found = [run(random_code(rng, rng.randint(1, 3)), rng) for rng in cases(20)]
    assert sum(found) > len(found) / 3


def test_the_generator_has_every_kind_of_node():
    def kinds(kind):
        return {kind}.union(*map(kinds, kind.__subclasses__()))

    codes = LEAVES + [filled(form, random.Random(0), lambda: "x*exp(y*x)") for form in FORMS]
    seen = {type(node) for code in codes for node in walk(node_of(made(code)))}
    final = {kind for kind in kinds(Node) if not kind.__subclasses__()}
    # These exist only while a sum or an equation is being worked out, but for Limited, which
    # needs OEIS data.
    assert {kind.__name__ for kind in final - seen} <= {
        "_Blurred",
        "BinomialSum",
        "Given",
        "HornerSum",
        "Limited",
        "PolynomialIn",
        "Sieved",
    }


def test_small_input_takes_every_rule_and_route(monkeypatch):
    fired, wanted = set(), set()

    def watched(function, task):
        wanted.add(function)

        def noted(result):
            fired.update([function] * (result is not None))
            return result

        def as_task(*arguments):
            return noted((yield from function(*arguments)))

        return as_task if task else lambda *arguments: noted(function(*arguments))

    for rules in ("BLOCK_RULES", "FAR_RULES"):
        monkeypatch.setattr(shortcuts, rules, [watched(f, True) for f in getattr(shortcuts, rules)])
    for module, name in [
        (regular, "begin"), (regular, "follow"), (newton, "pointwise_step"),
        (newton, "general_step"), (twisted, "step"), (undetermined, "candidates"),
    ]:  # fmt: skip
        monkeypatch.setattr(module, name, watched(getattr(module, name), False))
    rng = random.Random(0)
    for code in LEAVES + [filled(form, rng, lambda: "sin(x)+1") for form in FORMS]:
        with thresholds_lowered():
            for read in (lambda f: f[:HIGH], lambda f: f[HIGH]):
                try:
                    read(made(code))
                except fps.FPSError:
                    continue
    assert [f"{f.__module__}.{f.__name__}" for f in wanted - fired] == []


def test_riordan_rows_from_the_production_matrix(cases):
    for rng in cases(8):
        a, z = (fps.polynomial([rng.randint(1, 3), *rng.choices(range(-2, 3), k=2)]) for _ in "az")
        f = fps.fixed_point(lambda f: x * a(f))  # noqa: B023
        array = fps.Riordan(1 / (1 - x * z(f)), f, exponential=rng.random() < 0.3)
        with shortcuts_off():
            expected = array.rows(7)
        with thresholds_lowered():
            assert array.rows(7) == expected
