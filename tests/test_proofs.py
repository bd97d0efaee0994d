"""`prove`: its verdicts against known identities, and its soundness on spoilt ones."""

import json
import pickle
from math import comb

import pytest
from flint import fmpq, fmpq_poly

import fps
from fps import multivariate, parse, prove, special, x
from fps.checker.functions import ConstantTerm, Differential
from fps.checker.modular import Eisenstein, ModularTerm, Valence
from fps.checker.sequences import Induction, Lemma, Telescoping
from fps.notation.reader import citations_from
from fps.proofs import result
from fps.proofs.claims import claims_in, defined_by

CATALAN = "G.f.: (1 - sqrt(1 - 4*x))/(2*x)"
E4, E6 = "(1 + 240*Sum_{n>=1} sigma_3(n)*q^n)", "(1 - 504*Sum_{n>=1} n^5*q^n/(1 - q^n))"

# The claim, the definition, and the least index from which it holds.
TERMS = [
    ("Conjecture: D-finite with recurrence (n+1)*a(n) + 2*(1-2*n)*a(n-1) = 0", CATALAN, 1),
    ("a(n) = binomial(2*n, n)/(n + 1)", CATALAN, 0),
    ("a(n+1) = Sum_{k=0..n} a(k)*a(n-k)", CATALAN, 0),
    ("a(n) = 2^(n-1)", "(1 - x)/(1 - 2*x)", 1),
    ("a(n) = n*a(n-1) + (-1)^n", "E.g.f.: exp(-x)/(1 - x)", 1),
    ("a(n) = 2^(n/2)*cos(n*Pi/4)", "(1 - x)/(1 - 2*x + 2*x^2)", 0),
    ("a(n) = floor(n/2) + 1", "1/((1 - x)*(1 - x^2))", 0),
    ("a(n) = [x^n] (1 + x + x^2)^n", "1/sqrt(1 - 2*x - 3*x^2)", 0),
    ("a(n) = hypergeom([-n, n + 1], [1], -1)", "1/sqrt(1 - 6*x + x^2)", 0),
    ("a(n) = A000108(n) + A000045(n)", "a(n) = Catalan(n) + b(n), b(n) = Fibonacci(n)", 0),
    ("a(n) = 2*(n+1)*H(n) - 4*n", "a(n) = n-1 + (2/n)*Sum_{k=0..n-1} a(k), a(0) = 0", 0),
    ("2*a(n+1) = Sum_{k=0..n} binomial(n,k)*a(k)*a(n-k)", "E.g.f.: sec(x) + tan(x)", 1),
    ("F(n-1)*F(n+1) - F(n)^2 = (-1)^n", None, 0),
    ("Sum_{k=0..n} binomial(n,k)^2 = binomial(2*n,n)", None, 0),
    ("Sum_{k=0..2*n} (-1)^k*binomial(2*n,k)^3 = (-1)^n*(3*n)!/n!^3", None, 0),
    ("Sum_{k=0..n} binomial(r,k)*binomial(s,n-k) = binomial(r+s,n)", None, 0),
    ("Sum_{k=0..n} binomial(n,k)*x^k = (1+x)^n", None, 0),
    ("Sum_{k=0..n} binomial(n,k)^2*H(k) = binomial(2*n,n)*(2*H(n) - H(2*n))", None, 0),
    ("Sum_{k=0..n} binomial(n,k)*F(k)*F(n-k) = (2^n*L(n) - 2)/5", None, 0),
    ("Sum_{k=0..n} Sum_{j=0..k} binomial(n,j) = (n+2)*2^(n-1)", None, 0),
    ("Sum_{k=0..n} binomial(n,k)^3 = Sum_{k=0..n} binomial(n,k)^2*binomial(2*k,n)", None, 0),
]
SERIES = [
    ("G.f.: 1/sqrt(1 - 4*x)", "a(n) = binomial(2*n, n)"),
    ("E.g.f.: exp(exp(x) - 1)", "a(n) = Sum_{k=0..n-1} binomial(n-1,k)*a(k), a(0) = 1"),
    ("G.f. A(x) satisfies A(x) = 1 + x*A(x)^2", "a(n) = Catalan(n)"),
    ("tan(x)*cos(x) = sin(x)", None),
    ("theta3(q)^4 = theta2(q)^4 + theta4(q)^4", None),
    ("CubicA(q)^3 = CubicB(q)^3 + CubicC(q)^3", None),
    ("phi(q) = phi(q^4) + 2*q*psi(q^8)", None),
    ("theta3(q)^2 = 1 + 4*Sum_{n>=1} q^n/(1 + q^(2*n))", None),
    ("theta3(q)^4 = 1 + 8*Sum_{n>=1} n*q^n/(1 + (-q)^n)", None),
    ("CubicA(q) = 1 + 6*Sum_{n>=0} (q^(3n+1)/(1-q^(3n+1)) - q^(3n+2)/(1-q^(3n+2)))", None),
    (f"{E4}^3 - {E6}^2 = 1728*eta(q)^24", None),
    (f"3*q*d/dq {E4} = (1 - 24*Sum_{{n>=1}} sigma(n)*q^n)*{E4} - {E6}", None),
    ("Sum_{n=-oo..oo} (-1)^n*x^(n*(3*n-1)/2) = Product_{k>=1} (1 - x^k)", None),
    ("Sum_{n>=0} (-1)^n*(2*n+1)*x^(n*(n+1)/2) = EulerProduct(x)^3", None),
    ("Product_{k>=1} (1 + x^k) = Product_{k>=1} 1/(1 - x^(2*k-1))", None),
]


@pytest.mark.parametrize(("claim", "given", "start"), TERMS)
def test_identities_are_proved_from_their_least_index(claim, given, start):
    proof = prove(claim, given)
    assert (proof.status, proof.start, proof.index, bool(proof)) == ("proved", start, None, True)
    assert proof.latex().count("$") % 2 == 0 and str(proof).startswith(f"Proved for n >= {start}")


@pytest.mark.parametrize(("claim", "given"), SERIES)
def test_identities_of_series_are_proved_and_their_twins_are_not(claim, given):
    assert prove(claim, given).status == "proved"
    twin = prove(f"{claim} + {'q' if 'q^' in claim or 'q)' in claim else 'x'}^70", given)
    assert (twin.status, twin.index, twin.start) == ("false", 70, None)


def test_an_identity_that_is_spoilt_late_is_not_proved(cases):
    for rng in cases(13):
        claim, given, start = rng.choice(TERMS[:10] + TERMS[12:15])
        m = rng.randrange(20, 70)
        spoiler, is_lasting = rng.choice(
            [(f"[n = {m}]", False), (f"binomial(n, {m})", True), (f"0^abs(n - {m})", False)]
        )
        ranged = prove(f"{claim} + {spoiler} for n >= {start}", given)
        assert (ranged.status, ranged.index) == ("false", m), (claim, spoiler)
        free = prove(f"{claim} + {spoiler}", given)
        assert free.status != "proved" or (not is_lasting and free.start == m + 1), (claim, spoiler)


def test_a_sequence_that_is_spoilt_at_a_singular_index(cases):
    """Its recurrence holds throughout, and so says nothing of the term there."""
    for rng in cases(4):
        m, c = rng.randrange(15, 200), rng.randrange(2, 6)
        given = f"1/(1 - {c}*x) + x^{m}/(1 - {c}*x)"
        assert prove(f"(n - {m})*a(n) = {c}*(n - {m})*a(n-1) for n > 0", given).start == 1
        assert prove(f"a(n) = {c}*a(n-1)", given).start == m + 1
        assert prove(f"a(n) = {c}*a(n-1) for n > 0", given).index == m
        assert prove(f"a(n) = {c}^n", given).index == m


def test_ranges():
    assert prove("a(n) = 2^(n-1) for n >= 0", "(1-x)/(1-2*x)").index == 0
    assert prove("a(n) = 2^(n-1) for n > 4", "(1-x)/(1-2*x)").start == 5
    assert prove("a(n) = 2^n for n > 10^9", "1/(1-2*x)").start == 10**9 + 1
    assert prove("a(n) = 2^n for n <= 4", "a(n) = Sum_{k=0..4} binomial(n,k)").status == "proved"
    assert prove("a(n) = 2^n for n <= 5", "a(n) = Sum_{k=0..4} binomial(n,k)").index == 5
    assert prove("a(n) = n/2 if n is even, 0 otherwise", "x^2/(1-x^2)^2").status == "proved"
    assert prove("a(n) = n/2 if n is even, 1 otherwise", "x^2/(1-x^2)^2").index == 1
    assert prove("(n - 400)/(n - 400) = 1").start == 401
    assert prove("(n - 400)/(n - 400) = 1 for n >= 0").index == 400
    assert prove("a(5) = 42", CATALAN).verdict == "Proved."


def test_a_counterexample_has_both_values():
    proof = prove("Sum_{k=0..n} k = n^2")
    assert proof.verdict.startswith("False at n = 2: the left side is 3, and the right side is 4.")
    assert (
        prove("E.g.f.: exp(2*x)", "a(n) = n + 1").verdict
        == "False at n = 2: the left side is 3, and the right side is 4."
    )


def test_what_is_only_tested_stays_open():
    for claim, given in [
        ("Sum_{d|n} phi(d) = n", None),
        ("a(n) = 2^n", fps.ogf([2**n for n in range(50)])),
        ("G.f.: 1/(1 - x)", fps.ogf(lambda n: 1)),
        ("gcd(F(m), F(n)) = F(gcd(m, n))", None),
    ]:
        proof = prove(claim, given)
        assert (proof.status, proof.start, proof.index, bool(proof)) == ("open", None, None, False)
    assert "It holds for 1 <= n <= 299" in prove("Sum_{d|n} phi(d) = n").verdict


def test_several_indices():
    assert prove("F(n)^2 - F(n+r)*F(n-r) = (-1)^(n-r)*F(r)^2").status == "proved"
    assert "where m = 1" in prove("F(m+n) = F(m)*F(n+1) + F(m+1)*F(n)").verdict
    assert prove("F(m+n) = F(m)*F(n+1) + F(m-1)*F(n) + m*(m-1)*(m-2)*(m-3)*(m-4)*(m-5)").index == 0


@pytest.mark.parametrize(
    ("claim", "given", "error"),
    [
        ("a(n) = 2^n", None, fps.DomainError),
        ("G.f.: 1/(1 - x)", None, fps.DomainError),
        ("a(n) = 2^", CATALAN, fps.ParseError),
        ("", CATALAN, fps.ParseError),
        ("a(n) = 1", "sqrt(x)", fps.DomainError),
        (3, None, TypeError),
        ("a(n) = 1", [1, 1], TypeError),
    ],
)
def test_bad_input(claim, given, error):
    with pytest.raises(error):
        prove(claim, given)


def test_a_proof_is_the_same_again_and_after_pickling():
    first, second = (prove(TERMS[0][0], CATALAN) for _ in range(2))
    assert str(first) == str(second) == str(pickle.loads(pickle.dumps(first)))


def steps_of(kind, claim, given=None):
    citations = citations_from(None)
    claims, _ = claims_in(claim, given and defined_by(given, citations), citations)
    steps = [step for step in result._settled(claims[0]).steps if isinstance(step, kind)]
    assert steps and all(step.verify() is not False for step in steps)
    return steps


def spoilt(weights):
    return [weights[0] + 1, *weights[1:]]


def test_the_checker_rejects_spoilt_certificates():
    identity = "Sum_{k=0..n} binomial(n,k)^2*F(k) = Sum_{k=0..n} binomial(n,k)^2*F(n-k)"
    step = steps_of(Telescoping, identity)[0]
    assert not step._replace(weights=spoilt(step.weights)).verify()
    assert not step._replace(certificate=[(2 * p, q) for p, q in step.certificate]).verify()
    step = steps_of(Lemma, *TERMS[1][:2])[-1]
    assert step.closure.obeys_from(spoilt(step.operator[0])) is None
    step = steps_of(Differential, *TERMS[0][:2])[0]
    assert step.verify() and not step._replace(right=step.right + 1).verify()
    assert step._replace(operator=(spoilt(step.operator[0]), 2)).verify() is False
    step = steps_of(ConstantTerm, *TERMS[7][:2])[0]
    assert not step._replace(function=step.function + 1).verify()
    singular = [fmpq_poly([-9, 1]), fmpq_poly([1])], 0
    assert Induction(singular, lambda n: 0, 9, 10).verify()
    assert not Induction(singular, lambda n: 0, 8, 9).verify()
    assert not Induction(singular, lambda n: 0, 10, 10).verify()


def test_a_rejected_step_leaves_the_claim_open(monkeypatch):
    monkeypatch.setattr(Telescoping, "verify", lambda self: False)
    assert "rejected" in prove("Sum_{k=0..n} binomial(n,k) = 2^n").verdict


def test_the_valence_bound_is_sturms():
    e4, e6 = (Eisenstein(k, ((fmpq(1),),)) for k in (4, 6))
    assert (e4.constant, e6.constant) == (fmpq(1, 240), fmpq(-1, 504))
    terms = [ModularTerm(fmpq(240**3), {}, [e4] * 3), ModularTerm(fmpq(-(504**2)), {}, [e6] * 2)]
    assert [Valence(terms, level).bound for level in (1, 2, 4, 6)] == [1, 3, 6, 12]
    assert not Valence(terms, 1).verify()
    assert Valence([*terms, ModularTerm(fmpq(-1728), {1: 24}, [])], 1).verify()
    # These agree as far as the bound, but the level is wrong.
    assert not Valence(
        [ModularTerm(fmpq(1), {}, [e4]), ModularTerm(fmpq(-1), {2: 0}, [e4])], 1
    ).verify()


@pytest.mark.slow
def test_q_series_that_agree_for_long_are_not_equal(cases):
    assert special.cubic_a(x) ** 3 == special.cubic_b(x) ** 3 + special.cubic_c(x) ** 3
    left = special.theta2(x) ** 4 + special.theta4(x) ** 4
    for rng in cases(6):
        m = rng.randrange(17, 120)
        factor = rng.choice([special.theta3(x**m), special.euler_product(x**m), 1 + x**m])
        assert left * factor != special.theta3(x) ** 4


def trinomial(n, k):
    return int((fmpq_poly([1, 1, 1]) ** n)[k].p)


def binomial(a, b):
    return comb(a, b) if 0 <= b <= a else 0


@pytest.mark.parametrize(
    ("text", "term"),
    [
        (
            "[x^(n+1)] (1+x+x^2)^(2*n)/(1-x)",
            lambda n: sum(trinomial(2 * n, k) for k in range(n + 2)),
        ),
        ("[t^n] (2/(1+sqrt(1-4*t)))^n", lambda n: comb(3 * n, n) // 3 if n else 1),
        (
            "[x^(2*n)] (1-4*x^2)^(-n/2)*(1-4*x^2)^(-n/2)",
            lambda n: 4**n * binomial(2 * n - 1, n) or 1,
        ),
        (
            "Sum_{k=0..n} (k+1)*Sum_{j=0..n} 2^j*binomial(n,j)*binomial(n-k,j)",
            lambda n: sum(
                (k + 1) * 2**j * comb(n, j) * comb(n - k, j)
                for k in range(n + 1)
                for j in range(n + 1)
            ),
        ),
        (
            "Sum_{k=0..n} Sum_{m=0..floor(k/2)} binomial(k-m,m)*binomial(n-k,k-m)^2",
            lambda n: sum(
                comb(k - m, m) * comb(n - k, k - m) ** 2
                for k in range(n + 1)
                for m in range(k // 2 + 1)
            ),
        ),
    ],
)
def test_derived_recurrences_give_the_naive_terms(text, term):
    line = parse(f"a(n) = {text}").recurrence().oeis()
    assert parse(line)[:30] == [*map(term, range(30))]


def test_random_double_sums(cases):
    for rng in cases(5):
        forms = [
            rng.choice([("n", "k"), ("n+k", "j"), ("k", "j"), ("n-j", "k"), ("k+j", "j")])
            for _ in "ab"
        ]
        c, last = rng.choice([1, -1, 2]), rng.choice(["k", "n", "n-k"])
        body = "*".join(f"binomial({a},{b})" for a, b in forms)
        line = (
            parse(f"a(n) = Sum_{{k=0..n}} Sum_{{j=0..{last}}} ({c})^j*{body}").recurrence().oeis()
        )
        naive = eval(
            f"lambda n: sum(({c})**j*{body} for k in range(n+1) for j in range({last}+1))",
            {"binomial": binomial},
        )
        assert parse(line)[:26] == [*map(naive, range(26))], (body, last, c)


def test_random_diagonals(cases):
    for rng in cases(4):
        letters = rng.choice(["xy", "xy", "xyz"])
        extra = "*".join(rng.choices(letters, k=rng.choice([2, 3])))
        f = multivariate(
            f"(1 + {rng.randrange(3)}*y)"
            f"/(1 - {' - '.join(letters)} + {rng.randrange(-2, 4)}*{extra})"
        )
        line = f.diagonal().recurrence().oeis()
        assert parse(line)[:18] == [f[(n,) * len(letters)] for n in range(18)], line


def test_random_rules_with_full_history(cases):
    for rng in cases(5):
        c, d, first = rng.randrange(1, 4), rng.randrange(-2, 3), rng.randrange(2)
        body = rng.choice(["a(k)*a(n-1-k)", f"(k+{c})*a(k)/n", f"{c}^(n-k)*a(k)", "(n-k)*a(k)"])
        terms = [fmpq(0)] * first + [fmpq(c)]
        step = eval(f"lambda a, n, k: {body.replace('^', '**')}")
        for n in range(first + 1, 40):
            terms.append(
                d + sum((step(terms.__getitem__, n, k) for k in range(first, n - first)), fmpq())
            )
        rule = f"a(n) = {d} + Sum_{{k={first}..n-{1 + first}}} {body}"
        rule += f" for n > {first}, a({first}) = {c}"
        rule += ", a(0) = 0" * first
        assert [*map(str, parse(parse(rule).recurrence().oeis())[:40])] == [*map(str, terms)], rule


def test_the_command(command):
    assert command("prove", TERMS[1][0], "--given", CATALAN)[0] == 0
    assert command("prove", "Sum_{d|n} phi(d) = n")[0] == 3
    assert command("prove", "a(n) = 1")[0] == 2
    status, out, _ = command("prove", "Sum_{k=0..n} k = n^2", "--format", "json")
    assert (status, json.loads(out)["status"], json.loads(out)["index"]) == (1, "false", 2)
    status, out, _ = command("describe", "--diagonal", "1/(1-x-y-z)")
    assert "derived    a(n) = (3*n)!/n!^3" in out


def test_check_proves_from_what_is_no_conjecture(command, tmp_path):
    terms = [comb(2 * n, n) for n in range(14)]
    lines = [
        "Conjectures from _Ann Lee_, Jan 01 2020: (Start)",
        "a(n) = Sum_{k=0..n} binomial(n,k)^2.",
        "G.f.: 1/sqrt(1-4*x). (End)",
        "Conjecture: n*a(n) = (4*n-2)*a(n-1).",
        "a(n) = binomial(2*n,n) + binomial(n,50).",
    ]
    entry = fps.oeis.Entry("A900001", terms, 0, "Central numbers.", lines[:4])
    assert not any(v.proved_from for v in fps.oeis.check(entry, prove=True))
    name = "a(n) = (2*n)!/n!^2."
    head = f"%I A900001\n%S A900001 {','.join(map(str, terms))}\n%N A900001 {name}\n"
    body = "".join(f"%F A900001 {line}\n" for line in lines)
    (path := tmp_path / "entry.txt").write_text(f"{head}{body}%O A900001 0,2\n")
    plain, proved = (
        [*map(json.loads, command("check", path, "--format", "json", *flag)[1].splitlines())]
        for flag in ([], ["--prove"])
    )
    assert [row.pop("proved_from") for row in proved] == ["", name, name, name, ""]
    assert [row.pop("proved_start") for row in proved] == [None, 0, 0, 1, None]
    assert "makes it false at n = 50" in proved[4].pop("note")
    assert not plain[4].pop("note") and plain == proved


def test_describe_proves_a_guess_and_writes_an_eta_quotient():
    lines = fps.describe("1 + 4*Sum_{n>=1} x^n/(1 + x^(2*n))")
    eta = next(line for line in lines if "Eta" in line.text)
    assert eta.basis == "derived" and parse(eta.text).agrees_with(special.theta3(x) ** 2, 60)
    lines = fps.describe(special.theta3(x)[:60])
    assert {line.basis for line in lines if "Eta" in line.text} == {"guessed"}


@pytest.mark.parametrize(
    ("claim", "given", "verdict"),
    [
        ("a(n) = 2*a(n-1) + 7*a(n-9) for 1 <= n <= 8", "a(n) = n", "Open: its range has no index"),
        ("a(n) = 0 for n < 0", "a(n) = F(n)", "Open: its range has no index"),
        ("a(n) = 2^n for n = 0..4", "a(n) = Sum_{k=0..4} C(n,k)", "Proved for 0 <= n <= 4."),
        ("a(n) = 1 for even n", "a(n) = (-1)^n", "Proved for n >= 0, where it applies."),
        ("a(n) = 1 if n is even, otherwise -1", "a(n) = (-1)^n", "Proved for n >= 0"),
        ("(-1)^(n+m) = (-1)^(n-m)", None, "Proved for n >= 0. That is for all integer values"),
        ("G.f.: 1/(1-x)", "a(n) = a(n-1), a(3) = 1", "Proved for n >= 3. The series also has"),
        ("Sum_{k=0..n} a(k) = n*(n+1)/2", "a(n) = a(n-1) + 1, a(1) = 1", "Proved for n >= 0."),
        ("a(n) = Sum_{k=0..n} binomial(n,k)*a(k-1)", "a(n) = n", "False at n = 1"),
        ("0 = a(n) - 2*a(n-1) for n > 0", "a(n) = 2^n", "Proved for n >= 1."),
        ("Sum_{k=1..n} k = n*(n+1)/2 for n >= 1", None, "Proved for n >= 1."),
        ("(n^2 - 1)/(n - 1) = n + 1", None, "Proved for n >= 2."),
        ("a(n) = a(n-1) + a(n-2), a(0) = 2, a(1) = 1", "a(n) = F(n)", "False for a(0): the left"),
    ],
)
def test_a_verdict_says_no_more_than_is_proved(claim, given, verdict):
    assert fps.prove(claim, given).verdict.startswith(verdict)


def test_a_line_that_the_name_refutes_is_not_proved_from_another():
    name, lines = "a(n) = Sum_{k=0..4} binomial(n,k).", ["a(n) = 2^n.", "G.f.: 1/(1-2*x)."]
    entry = fps.oeis.Entry("A900002", [1, 2, 4, 8, 16], 0, name, lines)
    for verdict in fps.oeis.check(entry, prove=True):
        assert not verdict.proved_from and "false at n = 5" in verdict.note
