from fractions import Fraction as F

import pytest

import fps

TERMS = [1, -20, F(3, 4), 5000, 7]
COLUMNS = "".join(f"{n} {term}\n" for n, term in enumerate(TERMS, 2))


@pytest.fixture
def read(tmp_path):
    def run(content):
        path = tmp_path / "terms"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return fps.read_terms(path)

    return run


@pytest.mark.parametrize(
    "content",
    [
        "1, -20, 3/4, 5000, 7",
        "1 −20 3/4 +5000 7 ...",
        "[1,-20,3/4,5000,7,…]",
        '[\n 1,\n -20,\n "3/4",\n 5000,\n 7\n]\n',
        "a = {1, -20,\n 3/4, 5000, 7};",
        "A000001 ,1,-20,3/4,5000,7,",
        "1, -20,\n3/4, 5000,\n7.",
        "1;-20;3/4;5000;7",
        "My terms\n\nvalue\r1\r-20\r3/4\r\r5000\r7\r",
        '"1",\n"-20",\n"3/4",\n"5000",\n"7",\n',
    ],
)
def test_lists(read, content):
    assert read(content) == fps.Terms(TERMS)


@pytest.mark.parametrize(
    "content",
    [
        COLUMNS,
        "# Erdős\n\n" + COLUMNS.replace("\n", "  # a note\r\n\r\n"),
        COLUMNS.replace(" ", "\t").encode("utf-8-sig"),
        *(COLUMNS.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        ("# André\n" + COLUMNS).encode("cp1252"),
        "Exported in 2024,\n,\nn,a(n)\n" + COLUMNS.replace(" ", ","),
        "sep=;\n" + COLUMNS.replace(" ", ";").replace("\n", ";;\n"),
        "".join(f",{line.replace(' ', ', ')}\n" for line in COLUMNS.splitlines()),
        '{"offset": 2, "terms": [1, -20, "3/4", 5000, 7]}',
    ],
)
def test_indexed(read, content):
    assert read(content) == fps.Terms(TERMS, 2, True)


def test_long_terms(read):
    big = "9" * 100_000
    for content in (f"0 1\n1 {big}\n", f"[1, {big}]", f'{{"terms": [1, {big}]}}', f"0,1\n1,{big}"):
        assert read(content).terms == [1, 10**100_000 - 1]


@pytest.mark.parametrize(
    "content, line, cause",
    [
        ("1 1\n2 1\n4 2\n", 3, "gap"),
        ("1 1\n2 1\n2 2\n", 3, "repeats"),
        ("1 1\n2 ?\n3 2\n", 2, "missing"),
        ("1 1\n2\n3 2\n", 2, "an index and a term"),
        ("1,,2", 1, "missing"),
        ("NaN\n1\n2\n", 1, "missing"),
        ("n,a\n1,1\n2,1.2E+15\n", 3, "rounded"),
        ("[1, 2.5]", 1, "rounded"),
        ('1,1\n2,"1,430"\n', 2, "separators"),
        ("1;1\n2;1,430\n", 2, "separators"),
        ("1, 42, 1,430", 1, "thousands"),
        ("1\n42\n132\n1,430\n", 4, "ambiguous"),
        ("1\n1\xa0430\n", 2, "thousands"),
        ("1 2 3\n2 3 4\n3 4 5\n", 1, "ambiguous"),
        ("0 1\n", 1, "two terms"),
        ("1, 2, ..., 9", 1, "leaves out"),
        ("[1, 2, 3", 1, "cut short"),
        ("O,1\n1,1\n2,2\n", 1, "not an integer"),
        ("1\n2\ntotal\n", 3, "not an integer"),
        ("1/0", 1, "not an integer"),
    ],
)
def test_nothing_is_misread(read, content, line, cause):
    with pytest.raises(fps.ParseError, match=f"^line {line}: .*{cause}"):
        read(content)


@pytest.mark.parametrize("form", ["bfile", "csv", "json"])
@pytest.mark.parametrize("formula, first", [("exp(-x)", 0), ("cot(x)", -1), ("10^5000 + x", 0)])
@pytest.mark.parametrize("count", [1, 2, 7])
def test_what_the_command_writes_reads_back(read, command, form, formula, first, count):
    found = read(command("expand", formula, "-n", count, "--format", form)[1])
    assert (found.offset, found.terms) == (first, fps.parse(formula)[first : first + count])


@pytest.mark.parametrize(
    "content, line",
    [
        ("1\n#NUM!\n3\n", 2),
        ("#N/A,5\n1,6\n2,7\n", 1),
        ("about 0,5\n1,6\n2,7\n", 1),
        ("n,a(n)\n0,\n1,\n2,\n", 2),
        ("n,a(n)\n0\n1\n", 2),
        ("²,1\n3,1\n", 1),
    ],
)
def test_damaged_cells_are_not_skipped(read, content, line):
    with pytest.raises(fps.ParseError, match=f"line {line}:"):
        read(content)


def test_the_header_gives_the_order_of_the_columns(read):
    assert read("```csv\na(n),n\n5,1\n6,2\n```") == fps.Terms([5, 6], 1, True)


@pytest.mark.parametrize(
    "text",
    ["#TODO! check\n1 5\n2 7\n", "n,a(n),note\n1,5,first\n2,7,\"a, b\"\n",
     ",n,a(n)\n0,1,5.0\n1,2,7.0\n", "a(n);prime?;n\n5;yes;1\n7;;2\n", "1.0 5.0\n2.0 7.00\n"],
)  # fmt: skip
def test_comments_further_columns_and_whole_floats(text, tmp_path):
    (path := tmp_path / "terms.csv").write_text(text)
    assert fps.read_terms(path) == fps.Terms([5, 7], 1, True)


@pytest.mark.parametrize(
    "text",
    ["1 5\n2 1.000\n", "1 5\n2 1234567890123456.0\n", "n,a(n),c\n1,5,x\n2,,y\n3,7,z\n",
     "n,a(n),c\n1,5,x\n2,1,234,y\n"],
)  # fmt: skip
def test_what_may_be_rounded_or_shifted_is_refused(text, tmp_path):
    (path := tmp_path / "terms.csv").write_text(text)
    with pytest.raises(fps.ParseError, match="line [23]"):
        fps.read_terms(path)
