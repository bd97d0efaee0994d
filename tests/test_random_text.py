"""Text made at random: well-formed, as the terms of sums, and damaged."""

import csv
import re
from pathlib import Path

import formulas
import pytest

import fps
from fps import explain, parse


def test_every_spelling_gives_the_series_built_in_python(cases):
    checked = []
    for rng in cases(100):
        tree, clauses = formulas.random_formula(rng)
        try:
            expected = formulas.built(tree, clauses).coefficients(5)
        except ZeroDivisionError:
            continue  # The reference cannot differentiate at 0.
        texts = [formulas.written(tree, clauses, rng) for _ in range(2)]
        for text in (*texts, explain(texts[0], "x")):
            assert parse(text, "x").coefficients(5) == expected, text
        checked.append(bool(clauses))
    assert len(checked) > 90 and sum(checked) > len(checked) / 4


INDICES = """k k (k+1) (k-3) (k^2) ((k-6)^2) (2k-5) floor(k/2) 2 (k-floor(k/2)) abs(7-k) min(k,9)
(k*(k-5)/2) mu(k) floor(k/2)! sigma(k,0) (-1)^k""".split()
FORMS = """(A+B) (A-B) (A*B) (A*B) (A/(1-x*B)) (A/B) (A)^I (exp(A)-1) (Sum_{j=1..k}(x^j*B))
(Product_{j=1..k}(j*x+x^2*B)) f(A) f(-A) (f(A)-A) (f(-A)+A) (f(A)-f(-A)) g(A) sqrt(A^2) (A)'
Integral(t*B,t=0..A) Integral(A,x) f'(A)""".split()
DEFINITIONS = {
    "f": ["f(t) = sqrt(t^2)", "f(t) = t*x", "f(t) = t*P, P = 1+x", "f(t) = t/x", "f(t) = sin(t)",
          "f(x) = x*P, P = 1+x", "f(t) = (1-sqrt(1-4t))/(2t) - 1", "f(t) = (t^3)^(1/3) - t + t*x",
          "f(t) = t + t^2*f(t)", "f(t) = Integral(sqrt(t^2), t)/t"],
    "g": ["g(u) = u - x^5", "g(u) = u^2/x^7", "g(u) = d/du u^2", "g(x) = Sum_{i>=1} x^i"],
}  # fmt: skip


def random_term(rng, depth):
    form = rng.choice(FORMS if depth else ["x", "1", "I", "x^I", "x^I", "x^k", "(-x)^k", "(I+x)"])
    fill = {
        "A": lambda: f"({random_term(rng, depth - 1)})",
        "B": lambda: f"({random_term(rng, rng.randrange(depth))})",
        "I": lambda: f"({rng.choice(INDICES)})",
    }
    return re.sub(r"\b[ABI]\b", lambda letter: fill[letter[0]](), form)


def test_a_sum_never_stops_early(cases):
    checked = []
    for rng in cases(75):
        term = random_term(rng, rng.randint(1, 2))
        used = [name for name in "fg" if re.search(rf"\b{name}['(]", term)]
        where = "".join(f", {rng.choice(DEFINITIONS[name])}" for name in used)
        kind, term = rng.choice([("Sum", term), ("Sum", term), ("Product", f"(1+{term})")])
        try:
            with fps.limits.override(terms=10**4):
                found = parse(f"{kind}_{{k>=1}} {term}{where}", "x").truncate(4)
                finite = parse(f"{kind}_{{k=1..30}} {term}{where}", "x").truncate(4)
                str(found), str(finite)
        except fps.FPSError:
            continue
        # A factor with a pole draws on later ones than 30 may reach.
        assert found == finite or kind == "Product" and not found.agrees_with(0, 0), term + where
        checked.append(bool(where))
    assert len(checked) > 10 and sum(checked) > 1


def reads_or_refuses(text):
    """Whether it was read. Any error but an FPSError escapes."""
    try:
        with fps.limits.override(terms=10**5, digits=10**4, search=64):
            parse(text)[2]
    except fps.FPSError:
        return False
    except Exception as error:
        error.add_note(text)
        raise
    return True


PIECES = """
x x x y k n A A(x) 0 1 2 3 10 99999999999 + - * / ^ ! ' ( ) ( ) [ ] { } , ; = . .. _ | >=
Sum_{k>=1} Product_{k=1..n} Sum_{d|6} Sum Integral dx d/dx exp( log( sqrt( sin eta( theta_3
binomial( sigma_ floor( prime( hypergeom([ 2F1( BesselI( Series_Reversion( O( f( C( oo e
where and for G.f.: satisfies in powers of ² − ∑ é \\ A000045 ( x^k (1-x) (1+x^k) ,f(t)= ,A= t dt
Integral_{t=0..x} A(0) A(x,y) = =
""".split()


def test_any_text_gives_a_series_or_a_refusal(cases):
    read = 0
    for rng in cases(3000):
        text = rng.choice(["", " "]).join(rng.choices(PIECES, k=rng.randint(1, 7)))
        read += reads_or_refuses(text + ")" * (text.count("(") - text.count(")")))
    assert read > 100


def own_lines():
    """The formulas of the other tests."""
    pages = [Path(__file__).with_name(f"test_{name}.py") for name in ("notation", "names")]
    source = "".join(page.read_text("utf-8") for page in pages)
    return re.findall(r'\(\s*"([^"\\]{8,})",', source)


def oeis_lines():
    table = Path(__file__).resolve().parents[2] / "shared" / "oeis" / "lines.tsv"
    if not table.exists():
        pytest.skip("needs ../shared/oeis/lines.tsv")
    lines = table.read_text("utf-8").splitlines()
    return [row["line"] for row in csv.DictReader(lines, delimiter="\t", quoting=csv.QUOTE_NONE)]


@pytest.mark.parametrize("source", [own_lines, oeis_lines])
def test_a_damaged_line_gives_a_series_or_a_refusal(source, cases):
    lines = [re.findall(r"[A-Za-z]+|\d+|.", line) for line in source()]
    read = 0
    for rng in cases(500):
        words = list(rng.choice(lines))
        for _ in range(rng.randint(1, 2)):
            other, at = rng.choice(lines), rng.randrange(len(words) + 1)
            start = rng.randrange(len(other))
            words[at : at + rng.randint(0, 2)] = other[start : start + rng.choice([0, 1, 1, 4])]
        read += reads_or_refuses("".join(words))
    assert read > 50
