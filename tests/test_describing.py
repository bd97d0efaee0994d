"""Every line of a description must give the sequence back."""

import json
import time

import flint
import pytest
from entries import CATALAN, DERANGEMENTS, FIBONACCI, SIGMA

import fps
from fps import describe, parse, x
from fps.describing import finding, subjects
from fps.notation.reader import read

LAWS = {"generating function", "equation", "recurrence", "closed form"}
OTHER = "other generating function"


def assert_true(description, offset=0):
    terms = fps.term_files.reading.parse_terms(description[0].text, listed=True).terms
    for line in description:
        if line.kind in {*LAWS, OTHER}:
            f, stop = parse(line.text), offset + len(terms)
            found = f.egf_terms(stop) if line.text.startswith("E.g.f.") else f.coefficients(stop)
            assert found[offset:] == terms, line


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("a(n) = a(n-1) + a(n-2), a(0) = 0, a(1) = 1", LAWS - {"equation"}),
        ("A = 1 + x*A^2", LAWS),
        ("E.g.f.: exp(-x)/(1-x)", LAWS),
        ("a(n) = Sum_{k=0..n} binomial(n,k)^2", LAWS),
        ("a(n) = (3*n)!/n!^3", LAWS),
        ("a(n) = Sum_{k=0..n} binomial(n,k)^3", LAWS - {"generating function"}),
        ("Product_{k>=1} 1/(1-x^k)", {"generating function"}),
    ],
)
def test_a_formula(text, kinds):
    found = describe(text)
    assert {line.kind for line in found} - {OTHER} == {"terms", "asymptotics", *kinds}
    assert {line.basis for line in found if text not in line.text} <= {"derived", "given"}
    assert_true(found)


def test_random_square_roots_and_hypergeometric_terms(cases):
    for rng in cases(6):
        a, b, c = (fps.polynomial([rng.randint(-2, 2) for _ in range(2)]) for _ in range(3))
        root = fps.sqrt(rng.choice([1, 4]) + rng.choice([-4, 8]) * x + rng.randint(0, 1) * x**2)
        f = (a + (b + 3) * root ** rng.choice([1, -1])) / (3 + c * x)
        rule = f"a(n) = ({rng.randint(-3, 3)}*n + 7)*a(n-1)/(n + {rng.randint(0, 2)}), a(0) = -2"
        for series in (f, parse(rule)):
            finder = finding._Finder(finding.subjects.of_series(series, False, 9), None, 10)
            ((_, text, _),) = finder("generating function")
            assert parse(text).coefficients(9) == finder.subject.terms(), text


def test_terms_give_only_guesses(data):
    found = describe(CATALAN[1:], offset=1, data=data)
    assert [line.basis for line in found] == ["given", *["guessed"] * 6, "matched"]
    assert found[-1].text.startswith("A900002 matches on 23 terms")
    assert_true(found, 1)
    assert [line.kind for line in describe(SIGMA)] == ["terms"]
    assert describe("A900002", data=data)[1].basis == "guessed"
    assert describe("A000108")[1][1:3] == ("derived", "G.f.: (1 - sqrt(1 - 4*x))/(2*x)")
    assert describe("a(n) = n^n + gcd(n, 5)")[-1].basis == "estimated"


def test_a_slow_line_is_given_up(monkeypatch):
    monkeypatch.setattr(finding._Finder, "closed_form", lambda self: time.sleep(60))
    found = describe(1 / (1 - 2 * x), seconds=1)
    assert found.missing["closed form"] == "it took over 1 s" and "over 1 s" in str(found)
    assert found[-1].text == "a(n) ~ 2^n"


def test_notebooks_get_a_table():
    found = describe("Sum_{k>=0} [k < 3]*x^k/(1-x)")
    assert "[k &lt; 3]" in found._repr_html_() and r"\text{[derived]}" in found.latex()


@pytest.mark.parametrize(
    ("subject", "options"),
    [
        ("sqrt(x)", {}),
        ("1/x", {"egf": True}),
        ([], {}),
        ("x", {"seconds": 0}),
        ("x", {"offset": 1}),
        ("log(x)", {}),
    ],
)
def test_refusals(subject, options):
    with pytest.raises(fps.DomainError):
        describe(subject, **options)


def test_the_command(command, tmp_path):
    lines = json.loads(command("describe", *FIBONACCI, "--format", "json")[1])
    assert (lines[1]["basis"], lines[1]["text"]) == ("guessed", "G.f.: x/(1 - x - x^2)")
    assert r"\frac{x}{" in command("describe", "--format", "latex", stdin=str(FIBONACCI))[1]
    draft = tmp_path / "draft.txt"
    assert command("describe", "exp(-x)/(1-x)", "--egf", "--format", "oeis", "-o", draft)[0] == 0
    assert fps.oeis.read_entries(draft)[0].terms == DERANGEMENTS[:20]
    assert command("check", draft)[::2] == (0, "fps: 5 agree, 0 differ, 0 unread\n")


@pytest.mark.parametrize(
    "text",
    [
        "a(n) = a(floor(n/2)) + a(ceiling(n/2)) + n - 1, a(1) = 0",
        "a(n) = floor(sqrt(n))",
        "a(n) = gcd(n, 1999)",
        "a(n) = n + floor(gcd(n,1)*n/10^4)",
    ],
)
def test_a_guess_that_the_formula_refutes_is_not_shown(text):
    assert subjects.of_reading(read(text), False, None).guess is None


def test_a_guess_that_far_terms_bear_out_is_shown():
    lines = [line[1:3] for line in fps.describe("a(n) = gcd(n, 2)")]
    assert ("guessed", "a(n) = a(n-2) for n >= 2, with a(0) = 2, a(1) = 1") in lines


def test_dozens_of_initial_terms_make_no_law():
    comparisons = [n * (n - 1).bit_length() - 2 ** (n - 1).bit_length() + 1 for n in range(1, 128)]
    assert not fps.guess(comparisons)


def test_nonzero_terms_only():
    lines = fps.describe("G.f.: 1/((1-x^20)*(1-x^25)) (nonzero terms only)", count=15)
    assert lines[0].text == ", ".join(["1"] * 14 + ["2"])


def test_an_unknown_offset_is_named(tmp_path):
    (path := tmp_path / "stripped").write_text(f"A900002 ,{','.join(map(str, FIBONACCI))},\n")
    assert "offset is unknown" in str(fps.describe("A900002", data=fps.oeis.Data(path)))


def test_the_keywords_and_data_lines_of_a_draft(command):
    assert "%K A000000 nonn,tabl\n" in command("describe", "1/(1-x-x*y)", "--format", "oeis")[1]
    assert "%K A000000 nonn,tabf\n" in command("describe", "1/(1-x-x*y^2)", "--format", "oeis")[1]
    draft = command("describe", "1/(1+99*x)", "-n", 60, "--format", "oeis")[1].splitlines()
    data = [line for line in draft if line[1] in "STU"]
    assert len(data) == 3 and 200 < sum(len(line) - 11 for line in data) <= 260
    assert "%K A000000 sign" in draft


def test_flints_threads_do_not_stall_a_child(monkeypatch):
    monkeypatch.setattr(flint.ctx, "threads", 2)
    assert not any(fps.describe("Product_{k>=1} 1/(1-x^k)").missing.values())
    assert flint.ctx.threads == 2
