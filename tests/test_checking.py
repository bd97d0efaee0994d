"""Formula lines against terms, one at a time and in bulk."""

import csv
import json
import math
import os
import signal
import subprocess
import sys
import time
from math import factorial

import naive
import pytest
from entries import (
    CATALAN,
    DERANGEMENTS,
    FACTORIALS,
    FIBONACCI,
    ODD_PARTS,
    PASCAL,
    SIGMA,
    TOTIENT,
    internal,
)
from flint import fmpz

import fps
from fps import oeis
from fps.basics.isolation import ChildStopped, Isolated
from fps.oeis import parallel


def entry(terms, *lines):
    offset = int(terms in (SIGMA, TOTIENT))
    return oeis.Entry("A900100", terms, offset, "", list(lines), ["tabl"] * (terms is PASCAL))


TRUE = [
    (FIBONACCI, "G.f.: x/(1-x-x^2). - _Ann Onymous_, Jan 01 2020"),
    (FIBONACCI, "G.f.: x/(1-x-x^2). [Corrected by _Ann Onymous_, Feb 02 2021]"),
    (FIBONACCI, "G.f.: -x/(-1+x+x^2). _Ann Onymous_ in his 1992 dissertation"),
    (FIBONACCI, "Conjectured g.f.: x/(1-x-x^2) = x + x^2 + 2*x^3 + 3*x^4 + ... (End)"),
    (FIBONACCI, "From _Ann Onymous_, Mar 03 2019: (Start) a(n) = a(n-1) + a(n-2) for n > 1."),
    (FIBONACCI, "a(n) = a(n-1) + a(n-2). G.f.: x/(1-x-x^2). This is well known."),
    (FIBONACCI, "a(n) = a(n+2) - A000045(n+1). - _A. Onymous_ and _A. Nother_, Jan 01 2020"),
    (FIBONACCI, "a(n) = a(n+2) - A000045(n+1) - Ann Onymous (ann(AT)example.org), Jan 01 2020"),
    (FIBONACCI, "a(n) = a(n-1) + a(n-2), n >= 2 - _Ann Onymous_, 2012"),
    (FIBONACCI, "a(n) = round(phi^n/sqrt(5))."),
    (FIBONACCI, "a(n+1) = Sum_{k>=0} binomial(n-k, k)."),
    (FIBONACCI, "a(n-1)*a(n+1) - a(n)^2 = (-1)^n."),
    (FIBONACCI, "a(m+n) = a(m)*a(n+1) + a(m-1)*a(n)."),
    (CATALAN, "G.f. A(x) satisfies A(x) = 1 + x*A(x)^2."),
    (CATALAN, "G.f. A(x) satisfies A(x) + A(-x) = 2 + x*(A(x)^2 - A(-x)^2)."),
    (CATALAN, "G.f.: 1 = Sum_{n>=0} a(n)*x^n*(1-x)^(n+1)."),
    (CATALAN, "G.f.: 1/(1-x/(1-x/(1-x/(1-x/(1-... (continued fraction)."),
    (CATALAN, "D-finite with recurrence: (n+1)*a(n) +2*(-2*n+1)*a(n-1)=0."),
    (CATALAN, "a(n) = binomial(2*n,n)/(n+1) = (2*n)!/(n!*(n+1)!)."),
    (CATALAN, "a(n) = Sum_{k=0..n-1} a(k)*a(n-1-k), a(0) = 1."),
    (CATALAN, "a(n) = [x^n] (1-x)*(1+x)^(2*n)."),
    (DERANGEMENTS, "E.g.f.: exp(-x)/(1-x)."),
    (DERANGEMENTS, "a(n) = round(n!/e) for n > 0."),
    (DERANGEMENTS, "Inverse binomial transform of A000142."),
    (FACTORIALS, "G.f.: 1/(1-x/(1-x/(1-2*x/(1-2*x/(1-3*x/(1-3*x/...))))))."),
    (SIGMA, "Dirichlet g.f.: zeta(s)*zeta(s-1)."),
    (SIGMA, "a(n) = Sum_{d divides n} d."),
    (SIGMA, "Multiplicative with a(p^e) = (p^(e+1)-1)/(p-1)."),
    (TOTIENT, "Dirichlet g.f.: zeta(s-1)/zeta(s)."),
    (TOTIENT, "a(n) = n*Product_{p|n} (1 - 1/p)."),
    (ODD_PARTS, "Euler transform of period 2 sequence [1, 0, ...]."),
    (ODD_PARTS, "G.f.: Product_{k>=1} 1 + x^k."),
    (PASCAL, "G.f.: 1/(1-x-x*y)."),
    (PASCAL, "T(n,k) = T(n-1,k) + T(n-1,k-1)."),
    (PASCAL, "G.f.: 1/(1-x-y)."),
    (PASCAL, "G.f. of column k: x^k/(1-x)^(k+1)."),
    (PASCAL, "E.g.f. for the k-th column: exp(x)*x^k/k!."),
    (PASCAL, "a(n,k) = a(n,n-k)."),
    (SIGMA, "L.g.f.: -log(Product_{k>=1} (1-x^k)) = Sum_{n>=1} a(n)*x^n/n."),
    (SIGMA, "a(n) = Sum_{d|n} f(d)*tau(n/d), where f = A000010."),
    (DERANGEMENTS, "a(n) = coefficient of x^n/n! in exp(-x)/(1-x)."),
    (PASCAL, "T(n,k) = n!/(k!*(n-k)!)."),
]


@pytest.mark.parametrize(("terms", "line"), TRUE, ids=[line for _, line in TRUE])
def test_a_true_line_agrees_but_not_with_other_terms(terms, line):
    found = oeis.check(true := entry(terms, line))
    assert {(v.status, v.line) for v in found} == {("agrees", line)}, found
    spoilt = [t + (i * i + 1) * (2 * i > len(terms)) for i, t in enumerate(terms)]
    other = oeis.Entry(**vars(true) | {"terms": spoilt})
    assert "agrees" not in {v.status for v in oeis.check(other)}


@pytest.mark.parametrize(
    ("terms", "line", "facts"),
    [
        (FIBONACCI, "G.f.: x/(1-x-x^2) + x^9.", (9, "34", "35")),
        (FIBONACCI, "a(n) = a(n-1) + 2*a(n-2) for n > 2.", (3, "2", "3")),
        (
            CATALAN,
            "a(n) = binomial(2*n,n)/(n+1) + [n = 23].",
            (23, str(CATALAN[23]), str(CATALAN[23] + 1)),
        ),
        (SIGMA, "Dirichlet g.f.: zeta(s)^2.", (2, "3", "2")),
        (ODD_PARTS, "Euler transform of period 4 sequence [1, 0, 1, 1, ...].", (4, "2", "3")),
        (FIBONACCI, "G.f.: x/(1-x-x^2) = x + x^2 + 2*x^3 + 4*x^4 + ....", (4, "3", "4")),
    ],
)
def test_a_false_line_differs(terms, line, facts):
    (verdict,) = oeis.check(entry(terms, line))
    assert (verdict.status, verdict.index, verdict.expected, verdict.found) == ("differs", *facts)


@pytest.mark.parametrize(
    "line",
    [
        "a(n) = a(n).",
        "a(n) = 0*a(n-1) + a(n).",
        "a(3) = 2.",
        "a(n) = n for n <= 1.",
        "G.f.: x + x^2 + O(x^3).",
        "G.f. A(x) satisfies A(x) = A(x).",
        "a(n) = A900555(n).",
        "a(n) = 2^n if the moon is full.",
        "See the comments.",
        "a(n) = (10^10 + n)!.",
    ],
)
def test_a_line_that_shows_nothing_is_unread(line):
    (verdict,) = oeis.check(entry(FIBONACCI, line))
    assert verdict.status == "unread" and verdict.note


def test_a_shift_is_told_and_entries_may_be_cited(data):
    (verdict,) = oeis.check(entry(FIBONACCI, "G.f.: 1/(1-x-x^2)."))
    assert (verdict.status, verdict.shift, verdict.count) == ("agrees", -1, 30)
    cites = entry(FIBONACCI, "a(n) = A900001(n+2) - A900001(n+1).")
    assert [v.count for v in oeis.check(cites, data)] == [28]


def test_a_child_is_given_up_and_replaced():
    def act(what):
        return {
            "sleep": lambda: time.sleep(60),
            "grow": lambda: bytearray(2**31),
            "die": lambda: os.kill(os.getpid(), signal.SIGKILL),
            "fail": lambda: 1 / 0,
            "tell": os.getpid,
        }[what]()

    child = Isolated(act, memory=2**27)
    for what, seconds, cause in (
        ("sleep", 0.1, "took over"),
        ("grow", 30, "memory"),
        ("die", 30, "killed"),
    ):
        with pytest.raises(ChildStopped, match=cause):
            child(seconds, what)
    first = child(30, "tell")
    with pytest.raises(ZeroDivisionError):
        child(30, "fail")
    assert child(30, "tell") == first != os.getpid()
    child.close()
    with pytest.raises(ProcessLookupError):
        os.kill(first, 0)


LINES = ["G.f.: x/(1-x-x^2). a(n) = a(n-1) + a(n-2).", "=1+2 & 50%_\x1b[0m", "a(n) = n."]


@pytest.fixture
def file(tmp_path):
    (path := tmp_path / "entries.txt").write_text(
        "".join(internal(f"A90010{i}", FIBONACCI, formulas=LINES) for i in range(4))
    )
    return path


def statuses(out):
    return [json.loads(row)["status"] for row in out.splitlines()]


def test_the_command(command, file, tmp_path):
    status, out, err = command("check", file, "--format", "json")
    assert (status, statuses(out)) == (1, ["agrees", "agrees", "unread", "differs"] * 4)
    assert "8 agree, 4 differ, 4 unread" in err
    assert command("check", file, "--format", "json", "--jobs", 3)[1] == out
    rows = list(csv.DictReader(command("check", file, "--format", "csv")[1].splitlines()))
    assert len(rows) == 16 and rows[2]["line"].startswith("'=1+2 & 50%")
    assert r"\& 50\%\_" in command("check", file, "--format", "latex")[1]
    assert "\x1b" not in command("check", file)[1]
    assert command("check", "A900101", "--data", file)[1].count("A900101") == 4
    file.write_text(internal("A900100", FIBONACCI, formulas=LINES[:2]) + "%S A900101 x\n")
    status, _, err = command("check", file)
    assert status == 0 and "line 10: A900101 is left out" in err
    for words in (
        ["A900101"],
        [tmp_path / "none"],
        [file, "--jobs", 0],
        [file, "--resume"],
        [file, "--scheduler", "foo://"],
    ):
        assert command("check", *words)[0] == 2


def test_a_stopped_run_resumes(command, file, tmp_path):
    assert command("check", file, "-o", out := tmp_path / "out.jsonl")[0] == 1
    whole = out.read_bytes()
    assert command("check", file, "-o", out)[0] == 2 and out.read_bytes() == whole
    for size in (0, 5, whole.index(b"\n") + 1, len(whole) // 2, len(whole) - 1, len(whole)):
        out.write_bytes(whole[:size])
        status, _, err = command("check", file, "-o", out, "--resume")
        assert (status, out.read_bytes()) == (1, whole) and "4 differ" in err
    for other in (b"my notes", b"my notes\n", b'{"a": 1}\n'):
        out.write_bytes(other)
        assert command("check", file, "-o", out, "--resume")[0] == 2 and out.read_bytes() == other


def test_a_killed_worker_costs_one_line(command, file, monkeypatch):
    def deadly(entry, line, *rest, original=parallel.check_line):
        if (entry.number, line) == ("A900101", LINES[2]):
            os.kill(os.getpid(), signal.SIGKILL)
        return original(entry, line, *rest)

    monkeypatch.setattr(parallel, "check_line", deadly)
    found = statuses(command("check", file, "--format", "json", "--jobs", 2)[1])
    assert found.count("agrees") == 8 and found.count("differs") == 3 and found[7] == "unread"


@pytest.mark.slow
def test_a_dask_cluster(command, file, data):
    from distributed import LocalCluster

    with file.open("a") as more:
        more.write(internal("A900200", FIBONACCI, formulas=["a(n) = A900001(n)."]))
    words = ["check", file, "--format", "json", "--data", data.path]
    with LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None) as cluster:
        status, out, _ = command(*words, "--scheduler", cluster.scheduler_address)
        setting = parallel.Setting(None, 10, 2**30)
        with parallel.executor(1, cluster.scheduler_address) as submit:
            cluster.scale(0)
            cluster.sync(cluster._correct_state)
            pending = submit(entry(FIBONACCI), "a(n) = 1.", setting)
            cluster.close()
            with pytest.raises(fps.DomainError, match="cluster was lost"):
                pending.result()
    assert (status, out) == command(*words)[:2] and statuses(out)[-1] == "agrees"


BERNOULLI = [c * factorial(n) for n, c in enumerate(naive.inverse(naive.taylor("exp", 21)[1:]))]


@pytest.mark.parametrize("part", ["numerator", "denominator"])
@pytest.mark.parametrize("line", ["E.g.f.: x/(exp(x) - 1).", "a(n) = Bernoulli(n)."])
def test_an_entry_of_fractions(part, line):
    terms = [getattr(c, part) for c in BERNOULLI]
    (verdict,) = oeis.check(oeis.Entry("A900100", terms, 0, "", [line], ["frac"]))
    assert (verdict.status, verdict.note) == ("agrees", f"by {part}s")
    terms[14] += 2
    (verdict,) = oeis.check(oeis.Entry("A900100", terms, 0, "", [line], ["frac"]))
    assert (verdict.status, verdict.index) == ("differs", 14)


def test_a_divergent_sum_is_not_cut_off():
    (verdict,) = oeis.check(entry([2**n - 1 for n in range(1, 20)], "a(n) = Sum_{k>=0} 2^k."))
    assert verdict.status == "unread" and "converge" in verdict.note


def test_a_letter_that_runs_over_primes_is_noted():
    (verdict,) = oeis.check(entry([n * n for n in range(30)], "a(q) = q^2 + 1 - isprime(q)."))
    assert verdict.note == "for prime q"


def test_text_holds_no_escape_codes(tmp_path):
    (verdict,) = oeis.check(entry(FIBONACCI, "a(n) = \x1b[2J."))
    (path := tmp_path / "data").write_text(internal("A900001", FIBONACCI, name="\x1b[2J"))
    assert "\x1b" not in str(verdict) + str(oeis.lookup(FIBONACCI, oeis.Data(path))[0])


def test_a_line_is_checked_against_the_data_as_it_is_now(tmp_path):
    path, citing = tmp_path / "data", entry(FIBONACCI)
    found = []
    for terms in (FIBONACCI, CATALAN):
        path.write_text(internal("A900001", terms))
        setting = parallel.Setting((path, oeis.Data(path)._state), 10, 2**30)
        found += parallel.task(citing, "a(n) = A900001(n).", setting)
    assert [verdict.status for verdict in found] == ["agrees", "differs"]


def test_a_new_process_keeps_to_the_index_that_was_opened(data, monkeypatch):
    os.utime(data.path, (0, 0))
    monkeypatch.setattr("fps.oeis.data._build", None)
    assert Isolated(lambda: data["A900001"].terms)(10) == FIBONACCI


def run_command(*words, **options):
    return subprocess.Popen([sys.executable, "-m", "fps", *map(str, words)], **options)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a full device")
def test_a_full_disk(file, tmp_path):
    import resource

    def small_files():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    (one := tmp_path / "one").write_text(internal("A900001", FIBONACCI, formulas=["a(n) = 1."]))
    env = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    with open("/dev/full", "w") as full:
        runs = [
            run_command(
                "check",
                one,
                "-o",
                tmp_path / "out.jsonl",
                preexec_fn=small_files,
                stderr=subprocess.PIPE,
            ),
            run_command("expand", "1/(1-x)", stdout=full, stderr=subprocess.PIPE, env=env),
        ]
    for run in runs:
        assert run.communicate()[1].count(b"\n") == 1 and run.returncode == 2


def test_stopping_does_not_wait_for_a_line(monkeypatch):
    monkeypatch.setattr(parallel, "check_line", lambda *_: time.sleep(600))
    with parallel.executor(1, None) as submit:
        pending = submit(entry(FIBONACCI), "a(n) = 1.", parallel.Setting(None, 600, 2**30))
        while not pending.running():
            time.sleep(0.01)
    assert pending.result()[0].note == "its process was killed"


@pytest.mark.parametrize(
    "terms, line",
    [
        (FIBONACCI, "G.f.: x/(1-x-x^2) = x/(1-x-x^2-x^3)."),
        (FIBONACCI, "G.f.: A(x) = x/(1-x-x^2-x^3) = x/(1-x-x^2)."),
        (FIBONACCI, "a(m+n) = a(m)*a(n+1) + a(m-1)*a(n) + floor(m/7) for m >= 1, n >= 0."),
        (PASCAL, "T(n,0) = 7, T(n,n) = 2, T(n,k) = T(n-1,k) + T(n-1,k-1)."),
        (PASCAL, "T(n,k) = T(n-1,k) + T(n-1,k-1) with T(0,0) = 7."),
    ],
)
def test_a_line_that_is_only_partly_true_does_not_agree(terms, line):
    (verdict,) = oeis.check(entry(terms, line))
    assert verdict.status == "differs" or "it differs" in verdict.note


def test_what_a_reading_assumes_is_noted():
    (verdict,) = oeis.check(entry(FIBONACCI, "a(n) = a(n+3) (mod 2)."))
    assert (verdict.status, verdict.note) == ("agrees", "as a congruence")
    (verdict,) = oeis.check(entry(PASCAL, "G.f.: 1/(1-x-x*y) + x*y^2/(1-x*y)."))
    assert "leaving out" in verdict.note


def test_a_formula_with_irrational_constants_is_tested_in_balls():
    totients = [sum(math.gcd(k, n) == 1 for k in range(1, n + 1)) for n in range(1, 61)]
    lines = [
        "a(n) = Sum_{j=1..n} gcd(j,n)*cos(2*Pi*j/n).",
        "a(n) = Sum_{j=1..n} gcd(j,n)*cos(2*Pi*j/n) + [n = 50]*sqrt(2)/10^40.",
        "a(n) = phi(n) + (sqrt(2) - 1)*(sqrt(2) + 1)*[n = 50].",
    ]
    right, near, wrong = oeis.check(oeis.Entry("A000010", totients, 1, formulas=lines))
    assert (right.status, right.count, right.note) == ("agrees", 60, "numerically")
    assert near.status == "unread" and (wrong.status, wrong.index, wrong.found) == (
        "differs",
        50,
        "21",
    )


BINET = "a(n) = (((1+sqrt(5))/2)^n - ((1-sqrt(5))/2)^n)/sqrt(5)."
LONG_FIBONACCI = [int(fmpz.fib_ui(n)) for n in range(300)]


@pytest.mark.parametrize(
    ("line", "terms", "offset", "outcome"),
    [
        (BINET, LONG_FIBONACCI, 0, "agrees on 300 terms"),
        (BINET, [*LONG_FIBONACCI[:-1], LONG_FIBONACCI[-1] + 1], 0, "differs at n = 299"),
        ("a(n) = n + exp(-200).", range(30), 0, "unread: it differs"),
        ("a(n) = n*tanh(100*n).", range(30), 0, "unread: it differs"),
        ("a(n) = n^2.", [n * n for n in range(10**20, 10**20 + 30)], 10**20, "agrees on 30 terms"),
        ("a(n) = (n/2)!*0.", [0] * 30, 0, "agrees on 15 terms (but has no value at n = 1, ...)"),
    ],
)
def test_long_terms_near_misses_far_offsets_and_gaps(line, terms, offset, outcome):
    (verdict,) = oeis.check(oeis.Entry("A900001", list(terms), offset, formulas=[line]))
    assert verdict.outcome().startswith(outcome)
