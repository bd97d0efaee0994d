"""Reading entries, indexing them, citing them, and looking terms up."""

import gzip
import json
import multiprocessing
import os
import pickle
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from math import comb
from pathlib import Path

import pytest
from entries import CATALAN, DATA, DERANGEMENTS, FIBONACCI, SIGMA, TRIBONACCI, internal

import fps
from fps import oeis, parse, transforms, x
from fps.notation.classics import CLASSICS

ONE = internal("A900009", [3, -1, 4, 10**30], -1, ["a(n) = Möbius."], "Möbius's.", "sign,tabl")
ENTRY = oeis.Entry(
    "A900009", [3, -1, 4, 10**30], -1, "Möbius's.", ["a(n) = Möbius."], ["sign", "tabl"]
)


def read(tmp_path, content):
    (path := tmp_path / "file").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return oeis.read_entries(path)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    content = ONE.replace("\n", end).encode(encoding)
    assert read(tmp_path, content) == read(tmp_path, gzip.compress(content)) == [ENTRY]


def test_each_format(tmp_path):
    record = {
        "number": 900009, "data": f"3,-1,4,{10**30}", "offset": "-1,2", "name": ENTRY.name,
        "formula": ENTRY.formulas, "keyword": "sign,tabl",
    }  # fmt: skip
    for found in (record, [record], {"count": 1, "results": [record]}):
        assert read(tmp_path, json.dumps(found, indent=1)) == [ENTRY]
        assert read(tmp_path, json.dumps(found).encode("utf-8-sig")) == [ENTRY]
    assert read(tmp_path, ONE.encode() + b"%C A900009 caf\xe9\n") == [ENTRY]
    old = "%S A900001 1,2,\n%T A900001 3\n%V A900001 1,-2,\n%W A900001 -3\n"
    assert read(tmp_path, old) == [oeis.Entry("A900001", [1, -2, -3])]
    stripped = gzip.compress(b"# A header\nA900001 ,1,-2,3,\nA900002 ,5,\n")
    assert read(tmp_path, stripped) == [
        oeis.Entry("A900001", [1, -2, 3]),
        oeis.Entry("A900002", [5]),
    ]
    (folder := tmp_path / "checkout/seq/A900").mkdir(parents=True)
    (folder / "A900009.seq").write_text(ONE, "utf-8")
    (tmp_path / "checkout/README.md").write_text("No entry.")
    assert oeis.read_entries(tmp_path / "checkout") == [ENTRY]
    assert read(tmp_path, f"%S A900001 {'9' * 5000}\n")[0].terms == [10**5000 - 1]


@pytest.mark.parametrize(
    "damage",
    ["%S A900001 1,x,3", "%S A900001 1,,3", "%T A900001 1,2", "%O A900001 one\n%S A900001 1"],
)
def test_a_damaged_entry_is_reported_and_the_rest_read(tmp_path, damage):
    with pytest.warns(UserWarning, match=f"line {ONE.count(chr(10)) + 1}: A900001 is left out"):
        found = read(tmp_path, f"{ONE}{damage}\n{internal('A900002', CATALAN)}")
    assert [entry.terms for entry in found] == [ENTRY.terms, CATALAN]


@pytest.mark.parametrize(
    "content", [b"1, 2, 3", b'{"results": [', gzip.compress(ONE.encode(), mtime=0)[:40]]
)
def test_a_file_without_entries(tmp_path, content):
    with pytest.raises(fps.ParseError, match="no entry could be read"):
        read(tmp_path, content)


def test_the_index_follows_the_data_and_stays_out_of_its_folder(data, tmp_path):
    assert (len(data), data["A900003"].terms, data["A900003"].offset) == (6, SIGMA, 1)
    assert "A000001" not in data and os.listdir(tmp_path) == ["data.txt"]
    before = data.path.stat()
    data.path.write_text(DATA.replace("A900003", "A900033"))
    os.utime(data.path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert oeis.Data(data.path)["A900033"].terms == SIGMA
    for index in Path(os.environ["XDG_CACHE_HOME"], "fps").iterdir():
        index.write_bytes(b"damaged")
    assert oeis.Data(data.path)["A900033"].terms == SIGMA


def test_data_in_other_threads_and_processes(data):
    assert pickle.loads(pickle.dumps(data))["A900002"].terms == CATALAN
    with ThreadPoolExecutor() as pool:
        assert pool.submit(data.get, "A900002").result().terms == CATALAN
    child = multiprocessing.get_context("fork").Process(
        target=lambda: os._exit(data["A900002"].terms != CATALAN)
    )
    child.start()
    child.join()
    assert child.exitcode == 0 and data["A900001"].terms == FIBONACCI


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("x*c(x), where c(x) is the g.f. of A900004", [0, *TRIBONACCI]),
        ("G.f.: A900004(-x)", [t * (-1) ** n for n, t in enumerate(TRIBONACCI)]),
        ("Sum_{n>=1} A900003(n)*x^n", [0, *SIGMA]),
        ("a(n) = A900004(n+1) - 1", [t - 1 for t in TRIBONACCI[1:]]),
        ("a(n) = Sum_{k=0..n} A900005(n, k)", [2**n for n in range(9)]),
    ],
)
def test_a_cited_series_ends_with_the_known_terms(data, text, terms):
    f = parse(text, data=data)
    explained = parse(fps.explain(text, data=data), data=data)
    stored = pickle.dumps(f)
    data.path.unlink()
    for g in (f, explained, pickle.loads(stored)):
        assert g[: len(terms)] == terms and g.order == len(terms)
        with pytest.raises(fps.PrecisionError):
            g[len(terms)]
    with pytest.raises(fps.ParseError, match="refers to another OEIS entry"):
        parse(text)


def test_terms_without_an_offset_cannot_be_cited(tmp_path):
    (path := tmp_path / "stripped").write_text("A900001 ,1,2,3,\n")
    with pytest.raises(fps.DomainError, match="no offset"):
        parse("a(n) = A900001(n)", data=oeis.Data(path))[1]


CLASSIC_TERMS = """
A000005 1 2 2 3 2 4    A000009 1 1 1 2 2 3    A000010 1 1 2 2 4 2    A000032 2 1 3 4 7 11
A000040 2 3 5 7 11 13  A000041 1 1 2 3 5 7    A000045 0 1 1 2 3 5    A000081 0 1 1 2 4 9
A000108 1 1 2 5 14 42  A000110 1 1 2 5 15 52  A000129 0 1 2 5 12 29  A000142 1 1 2 6 24 120
A000166 1 0 1 2 9 44   A000172 1 2 10 56 346 2252  A000203 1 3 4 7 6 12  A000204 1 3 4 7 11 18
A000217 0 1 3 6 10 15  A000984 1 2 6 20 70 252  A001003 1 1 3 11 45 197  A001006 1 1 2 4 9 21
A001045 0 1 1 3 5 11   A001764 1 1 3 12 55 273  A002293 1 1 4 22 140 969  A002426 1 1 3 7 19 51
A006318 1 2 6 22 90 394  A008683 1 -1 -1 0 -1 1
"""


def test_the_classics_are_endless_and_listed_in_the_manual():
    page = (Path(__file__).parent.parent / "docs/oeis.md").read_text("utf-8")
    known = dict(re.findall(r"(A\d+) ([-\d ]+)", CLASSIC_TERMS))
    assert known.keys() == CLASSICS.keys()
    for number, (offset, _, _) in CLASSICS.items():
        f = parse(f"{number}(x)")
        assert f[offset : offset + 6] == list(map(int, known[number].split()))
        assert f.order is None and number in page
    assert parse("c(x), where c(x) is the g.f. of A000108")[200] == comb(400, 200) // 201
    assert parse("a(n) = A999999(n), where A999999 is the Catalan numbers")[:24] == CATALAN


def interleaved(terms):
    return [t for term in terms for t in (term, 0)]


@pytest.mark.parametrize(
    ("terms", "number", "how"),
    [
        (CATALAN[:9], "A900002", {"count": 9, "position": 0, "transform": ""}),
        (CATALAN[5:12], "A900002", {"count": 7, "position": 5}),
        ([99, *TRIBONACCI[:9]], "A900004", {"skipped": 1}),
        ([503 * t for t in TRIBONACCI[:8]], "A900004", {"factor": 503}),
        ([Fraction(t, 6) for t in TRIBONACCI[:8]], "A900004", {"factor": Fraction(1, 6)}),
        ([t * (-1) ** n for n, t in enumerate(SIGMA)], "A900003", {"signs": "alternating"}),
        (interleaved(CATALAN[:9]), "A900002", {"zeros": "your"}),
        (CATALAN + [1, 2, 3], "A900002", {"count": 24}),
        (
            [sum(comb(n, k) * TRIBONACCI[k] for k in range(n + 1)) for n in range(12)],
            "A900004",
            {"transform": "inverse binomial"},
        ),
        ([sum(DERANGEMENTS[: n + 1]) for n in range(12)], "A900006", {"transform": "differences"}),
    ],
)
def test_lookup(data, terms, number, how):
    best = oeis.lookup(terms, data)[0]
    assert best.number == number and {name: getattr(best, name) for name in how} == how


def test_lookup_finds_nothing_by_chance(data, cases):
    for rng in cases(5):
        assert oeis.lookup([rng.randint(1, 99) for _ in range(12)], data) == []
    assert oeis.lookup([*CATALAN[:6], 133, *CATALAN[7:10]], data) == []
    with pytest.raises(fps.DomainError, match="at least 5 terms"):
        oeis.lookup([1, 2, 5], data)


def test_the_commands_take_data(data, command, monkeypatch):
    assert command("lookup", *FIBONACCI[:9])[0] == 2
    assert command("expand", "A900004(x)", "-n", 3, "--data", data.path)[1] == "2, 7, 4\n"
    monkeypatch.setenv("FPS_OEIS", str(data.path))
    assert command("term", "A900004(x)", 2)[1] == "4\n"
    assert command("lookup", *FIBONACCI[:9])[:2] == (
        0,
        "A900001 matches on 9 terms: =Rabbits & 100% more_\n",
    )
    assert json.loads(command("lookup", "--format", "json", *FIBONACCI[:9])[1])[0]["count"] == 9
    assert ",'=Rabbits" in command("lookup", "--format", "csv", *FIBONACCI[:9])[1]
    assert r"\& 100\% more\_" in command("lookup", "--format", "latex", *FIBONACCI[:9])[1]
    assert command("lookup", 17, 4, 99, 23, 8, 71)[0] == 1
    monkeypatch.setenv("FPS_OEIS", "/no/such/data")
    assert command("term", "1/(1-x)", 2)[:2] == (0, "1\n")


def test_the_dirichlet_product_and_inverse(cases):
    for rng in cases(5):
        a, b = ([0, rng.choice([1, -2, 3]), *(rng.randint(-3, 3) for _ in range(40))] for _ in "ab")
        f, g = fps.ogf(a), fps.ogf(b)
        plain = [sum(a[d] * b[n // d] for d in range(1, n + 1) if n % d == 0) for n in range(42)]
        assert list(transforms.dirichlet_product(f, g)) == plain
        assert (
            list(transforms.dirichlet_product(f, transforms.dirichlet_inverse(f)))
            == [0, 1] + [0] * 40
        )
    assert transforms.dirichlet_product(x / (1 - x), x / (1 - x) ** 2)[1:41] == SIGMA
    for wrong in (1 + x, x**2):
        with pytest.raises(fps.DomainError):
            transforms.dirichlet_inverse(wrong)[3]


def test_the_sites_internal_page(tmp_path):
    page = "A900009\nMöbius's.\n" + ONE.replace(" A900009", "")
    with pytest.warns(UserWarning, match="line 2"):
        assert read(tmp_path, page.encode()) == [ENTRY]
    cited = "%I #7 Jan 01 2020\n%S 1,2,3\n%F A000027(n+1) = a(n).\n%O 0,2\n"
    assert read(tmp_path, cited.encode())[0].formulas == ["A000027(n+1) = a(n)."]


def test_gzip_through_a_pipe():
    command = [sys.executable, "-m", "fps", "check", "-"]
    packed = gzip.compress(ONE[:40].encode()) + gzip.compress(ONE[40:].encode())
    assert b"1 unread" in subprocess.run(command, input=packed, capture_output=True).stderr


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize(
    "start, part", [(b"[", b"[],"), (b"%S A900001 ", b"1"), (b"", b"A900001 junk\n"), (b"", b"\n")]
)
def test_a_file_that_only_wastes_room_is_refused(tmp_path, start, part, packed):
    content = start + part * (6 * 2**20 // len(part))
    with pytest.raises(fps.ParseError):
        read(tmp_path, gzip.compress(content, 1 + 5 * packed) if packed else content)


def test_a_damaged_index_is_built_again_and_old_drafts_go(tmp_path):
    (path := tmp_path / "data").write_text(
        "".join(internal(f"A9{n:05}", [n, 1, 2] * 9) for n in range(400))
    )
    index = oeis.Data(path)._index
    with index.open("r+b") as file:
        file.seek(index.stat().st_size // 3 // 4096 * 4096)
        file.write(bytes(3 * 4096))
    (draft := index.with_name("killed.draft")).touch()
    assert [entry.terms[0] for entry in oeis.Data(path).values()] == list(range(400))
    assert not draft.exists()


def test_a_relative_cache_folder_is_ignored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setenv("XDG_CACHE_HOME", "cache")
    (path := tmp_path / "data").write_text(ONE)
    assert oeis.Data(path)["A900009"] == ENTRY and not (tmp_path / "cache").exists()


def test_a_dead_entry_comes_last_and_is_not_cited(tmp_path):
    text = internal("A900001", FIBONACCI, keywords="dead") + internal("A900002", FIBONACCI[1:])
    (path := tmp_path / "data").write_text(text)
    data = oeis.Data(path)
    assert [match.number for match in oeis.lookup(FIBONACCI, data)] == ["A900002", "A900001"]
    assert "A900001" not in str(fps.describe(FIBONACCI, data=data))
