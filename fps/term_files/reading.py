"""Reading the terms of a sequence, however they were kept."""

import codecs
import json
import os
import re
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from flint import fmpq, fmpz

from fps.basics.numbers import Number, brief, full_repr, to_number
from fps.errors import LimitError, ParseError
from fps.settings import check_count, check_number, limits


@dataclass(frozen=True)
class Terms:
    """The terms of a sequence with their first index, as `read_terms` gives and `guess` takes them.

    Attributes:
        terms: The numbers. `terms[i]` is a(offset + i).
        offset: The index of the first.
        indexed: Whether the source gave the offset.

    >>> fps.guess(fps.Terms([1, 2, 4, 8, 16, 32, 64, 128], offset=1))[0].text
    'G.f.: x/(1 - 2*x)'
    """

    terms: list[Number]
    offset: int = 0
    indexed: bool = False

    def __repr__(self) -> str:
        return f"Terms(terms={full_repr(self.terms)}, offset={self.offset}, indexed={self.indexed})"


# Pickles name the class by where users find it.
Terms.__module__ = "fps"


class _Row(NamedTuple):
    """The cells of a line, by its number. It is `continued` if it ends in a separator."""

    line: int
    cells: list[str]
    continued: bool


_NUMBER = re.compile(r"([-+]?[0-9]+)(?:/([0-9]+))?")
# A double holds 15 digits exactly. But 1.000 may be a thousand.
_WHOLE_FLOAT = re.compile(r"([-+]?[0-9]{1,15})\.(?!000$)0+()")
_INEXACT = re.compile(r"[-+]?[0-9.,' ]*[0-9][0-9.,' ]*(?:[eE][-+]?[0-9]+)?")
# What may stand before a list, as in `A000045: 0, 1` or `a := [0, 1]`.
_LABEL = re.compile(
    r"\s*(?:A\d{6}\s*[:,]?|[A-Za-z][\w()]{0,30}\s*(?::=|[:=]))\s*(?=[\[({]|[-+]?\d+(?:/\d+)?,)"
)
# The headers `n, a(n)` and `a(n), n`.
_COLUMNS = re.compile(r"""\W*(?:n|index)["']?[\s,;]+["']?[A-Za-z][\w()]*\W*""", re.IGNORECASE)
_SWAPPED = re.compile(r"""\W*[A-Za-z][\w()]*["']?\s*[,;\t]\s*["']?(?:n|index)\W*""", re.IGNORECASE)
# A spreadsheet writes #N/A, #NUM! and so on where a formula failed. These are no comments.
_FAILED = (
    r"#(?:N/A\b|NV\b|(?:DIV/0|NUM|VALUE|REF|NAME|NULL|SPILL|CALC|ERROR|FIELD|BUSY|ZAHL|WERT|BEZUG"
    r"|NOM|NOMBRE|VALEUR|VALOR|VALORE|NOME|RIF|GETAL|WAARDE|NAAM|VERW)[!?])"
)
_COMMENT = re.compile(rf"""^\s*["']?(?:%|//|```|(?!{_FAILED})#).*|(?<=[\s,;])(?!{_FAILED})#.*""")
_NO_VALUE = re.compile(rf"nan|null|none|n/?a|inf|infinity|oo|true|false|{_FAILED}", re.IGNORECASE)
# Typographic signs as their ASCII forms.
_PLAIN = str.maketrans(
    dict(zip("−–‐‑⁄“”，", '----/"",')) | {"…": "...", "\ufeff": "", "\u200b": ""}
)
_HEADERS = (("n", "index"), ("a(n)", "a_n", "an", "term"))
_BRACKETS = {"[": "]", "(": ")", "{": "}"}
# A line of these alone is an empty row of a spreadsheet.
_FILLER = " \t\xa0,;\"'"

# A file is read in chunks of this many bytes, so that an endless stream is refused in time.
_CHUNK = 2**24
# As Python objects, short terms take about this many times the room of their text.
_OVERHEAD = 8
# Guards against huge input: the lines searched for a header, the characters read of a header of two
# columns and of any other text that is matched by pattern, and the largest index.
_HEADER_LINES, _HEADER_WIDTH, _PATTERN_WIDTH, _LARGEST_INDEX = 20, 80, 1000, 10**100
# A cell of this many characters is cut short in a message.
_SHOWN = 40


def read_terms(path: str | os.PathLike[str]) -> Terms:
    """The `Terms` in the file at `path`: a b-file, a list, JSON, or a spreadsheet's CSV.

    A b-file has an index and a term on each line, as has a CSV of two columns; a wider one needs
    columns headed `n` and `a(n)`. JSON is an array, or `{"offset": 1, "terms": [...]}`. Comments
    start with `#`, `%` or `//`. A gap in the indices, a missing or rounded term, or a layout with
    two readings is a `ParseError` that names the line.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = (path := pathlib.Path(folder, "b.txt")).write_text("1 2\\n2 -3\\n3 5/7\\n")
    ...     read_terms(path)
    Terms(terms=[2, -3, Fraction(5, 7)], offset=1, indexed=True)
    """
    with open(path, "rb") as file:
        _check_bytes(os.fstat(file.fileno()).st_size)
        return read_stream(file, bool(re.match(r"b\d{6}", os.path.basename(path))))


def read_stream(file: IO[bytes], columns: bool = False) -> Terms:
    """`columns` says that two numbers on a lone line are an index and a term."""
    chunks, size = [], 0
    while chunk := file.read(_CHUNK):
        chunks.append(chunk)
        _check_bytes(size := size + len(chunk))
    return parse_terms(decoded(b"".join(chunks)), columns)


def _check_bytes(size: int) -> None:
    if _OVERHEAD * size > limits.memory:
        raise LimitError(
            f"the terms take over {limits.memory // _OVERHEAD:,} bytes, an eighth of "
            "fps.limits.memory. Give fewer, or raise that."
        )


def decoded(data: bytes) -> str:
    """The text of a file in UTF-8, UTF-16 or UTF-32, with any stray bytes read as Windows-1252."""
    marks = [
        (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"),
        (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
    ]  # fmt: skip
    encoding = next((name for mark, name in marks if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        # Digits are the same in every code page, so a wrong choice can only garble a comment.
        text = re.sub(
            "[\udc80-\udcff]",
            lambda stray: bytes([ord(stray[0]) & 255]).decode("cp1252", "replace"),
            data.decode("utf-8", "surrogateescape"),
        )
    if "\0" in text:
        raise ParseError("this is not a text file; save the terms as text or CSV")
    return text.removeprefix("\ufeff")


def _fault(line: int, message: str) -> ParseError:
    return ParseError(f"line {line}: {message}")


def _number(cell: str, line: int) -> Number:
    if match := _NUMBER.fullmatch(cell) or _WHOLE_FLOAT.fullmatch(cell):
        check_number(len(cell) * 10 // 3, f"the term on line {line}")
        top, bottom = fmpz(match[1].removeprefix("+")), fmpz(match[2] or 1)
        if bottom:
            return to_number(fmpq(top, bottom))
    shown = repr(cell if len(cell) < _SHOWN else cell[: _SHOWN - 4] + "...")
    if not cell or cell == "?" or _NO_VALUE.fullmatch(cell):
        raise _fault(line, f"a term is missing ({shown}); keep only the terms before it")
    if cell == "...":
        raise _fault(line, "'...' leaves out terms; keep only those before it")
    if len(cell) < _PATTERN_WIDTH and _INEXACT.fullmatch(cell):
        raise _fault(line, f"{shown} is rounded or has separators; write the exact term in digits")
    raise _fault(line, f"{shown} is not an integer or a fraction")


def parse_terms(text: str, columns: bool = False, listed: bool = False) -> Terms:
    """The terms in a text. `columns` is as for `read_stream`; `listed` says it is a plain list."""
    text = text.translate(_PLAIN).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    check_count(max(text.count(sign) for sign in "\n,; ") // (1 + (", " in text)), "this file")
    if not listed and (table := _named_columns(text)):
        return _indexed(table)
    lines: list[tuple[int, str]] = []
    headed = swapped = False
    for line, whole in enumerate(text.split("\n"), 1):
        content = _COMMENT.sub("", whole)
        if not lines and (
            (in_order := _COLUMNS.fullmatch(whole[:_HEADER_WIDTH]))
            or _SWAPPED.fullmatch(content[:_HEADER_WIDTH])
        ):
            columns, headed, swapped = True, bool(content), not in_order
        elif content.strip(_FILLER):
            if lines or listed or headed or not _is_title(content):
                lines.append((line, content))
    if not lines:
        raise ParseError("there are no terms to read")
    if re.match(r'\s*\{\s*(?:"[A-Za-z]|$)', lines[0][1]) and '"terms"' in text:
        return _from_json("\n".join(content for _, content in lines), lines[0][0])
    listed |= _unwrap(lines)
    rows = [row for line, content in lines if (row := _split(line, content)).cells]
    if not rows:
        raise ParseError("there are no terms to read")
    rows = _without_margin(rows)
    if not listed and (headed or _in_columns(rows, columns, lines[0][1])):
        return _indexed([row._replace(cells=row.cells[::-1]) for row in rows] if swapped else rows)
    return Terms([_number(cell, row.line) for row in rows for cell in row.cells])


def _named_columns(text: str) -> list[_Row]:
    """The columns n and a(n) of a wider table, if a header names them before any data."""
    lines = text.split("\n")
    for first, line in enumerate(lines[:_HEADER_LINES]):
        for sign in ",;\t":
            names = [name.strip(" \"'#").lower() for name in line[:_PATTERN_WIDTH].split(sign)]
            places = [i for wanted in _HEADERS for i, name in enumerate(names) if name in wanted]
            if len(places) == 2 and len(set(names) & set(_HEADERS[0])) == 1 and len(names) > 2:
                return _cells(lines, first + 1, sign, places)
        if re.match(r"\W*\d", line) and not _COMMENT.match(line):
            break
    return []


def _cells(lines: list[str], first: int, sign: str, places: list[int]) -> list[_Row]:
    width, rows = len(lines[first - 1].split(sign)), []
    for line, content in enumerate(lines[first:], first + 1):
        if content.strip(_FILLER) and not _COMMENT.match(content):
            cells = _fields(content, sign)
            if any(cell.strip() for cell in cells[width:]):
                raise _fault(line, "this line has more values than the header has names")
            rows.append(_Row(line, [_plain([*cells, *[""] * width][i]) for i in places], False))
    return rows


def _fields(content: str, sign: str) -> list[str]:
    """The cells of a line between the separators `sign`, which do not count inside quotes."""
    return re.findall(rf'(?:^|{sign})( ?"(?:[^"]|"")*" ?|[^{sign}]*)', f" {content}")


def _plain(cell: str) -> str:
    return cell.strip().removeprefix("=").strip("\"'").strip()


def _is_title(content: str) -> bool:
    """Whether a line before the data is words. One that might be damaged data is not."""
    words = content.strip(_FILLER)
    if not (words[0].isalpha() or words[0] in "=*_") or _LABEL.match(content):
        return False
    cells = [cell.strip("\"'") for cell in re.split(r"[\s,;]+", words)]
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    if _NO_VALUE.fullmatch(cells[0]) or words.startswith('="'):
        return False
    if len(cells) > 2 and all(map(_NUMBER.fullmatch, cells[-2:])) and len(cells) - numbers == 1:
        return False
    return not numbers or (len(cells[0]) > 2 and numbers < 3) or 2 * numbers < len(cells)


def _from_json(text: str, first: int) -> Terms:
    try:
        data: Any = json.loads(text, parse_int=str, parse_float=str, parse_constant=str)
    except (json.JSONDecodeError, RecursionError) as error:
        raise _fault(first + getattr(error, "lineno", 1) - 1, "this is not valid JSON") from None
    if not isinstance(data.get("terms"), list):
        raise _fault(first, 'expected {"offset": ..., "terms": [...]}')
    terms = [_number(str(term), first) for term in data["terms"]]
    return Terms(terms, _index(str(data.get("offset", 0)), first), "offset" in data)


def _unwrap(lines: list[tuple[int, str]]) -> bool:
    """Take a label, brackets and a closing '...' off the lines. True if they show a plain list."""
    line, content = lines[0]
    label = _LABEL.match(content)
    content = content[label.end() if label else 0 :]
    closer = _BRACKETS.get(content.lstrip()[:1])
    lines[0] = line, content.lstrip()[1:] if closer else content
    line, content = lines[-1]
    if closer:
        content = content.rstrip().rstrip(";.")
        if not content.endswith(closer):
            raise _fault(line, f"the list is not closed by {closer!r}, so it may be cut short")
        content = content[:-1]
        if len(lines) > 1 and not content.strip():
            lines.pop()
            line, content = lines[-1]
    content = content.rstrip()
    if content.endswith(".") and (content.endswith("...") or any("," in c for _, c in lines)):
        content = content.rstrip(".")
    lines[-1] = line, content
    return bool(label or closer)


def _split(line: int, content: str) -> _Row:
    if re.search(r"\d[\xa0\u2009\u202f]\d{3}(?!\d)", content):
        raise _fault(line, "a term seems to have spaces between its thousands; write it in digits")
    content = re.sub(r" ?/ ?", "/", re.sub(r"[^\S\t]+", " ", content)).strip(" ")
    if not content.strip():
        return _Row(line, [], False)
    outside = re.sub(r'"[^"]*"', "0", content)
    tabbed = re.search(r"[^\s,] ?\t[\t ]*[^\s,]", outside) and "," in outside
    sign = ";" if ";" in outside.rstrip("; ") else "\t" if tabbed else "," if "," in outside else ""
    if sign == "," and ", " in outside and re.search(r"\d,\d{3}(?!\d)", outside):
        raise _fault(line, "a term seems to have commas between its thousands; write it in digits")
    cells = _fields(content, sign) if sign else re.findall(r'"[^"]*"|\S+', content.rstrip(";"))
    cells = list(map(_plain, cells))
    continued = not cells[-1]
    while cells and not cells[-1]:
        cells.pop()
    if sign == "," and (padded := next((c for c in cells[1:] if re.fullmatch(r"0\d\d", c)), None)):
        raise _fault(line, f"',{padded}' looks like a group of thousands; write the term in digits")
    return _Row(line, cells, continued)


def _without_margin(rows: list[_Row]) -> list[_Row]:
    """Without the empty columns at the left of a spreadsheet."""
    margin = min(next(i for i, cell in enumerate(row.cells) if cell) for row in rows)
    return [row._replace(cells=row.cells[margin:]) for row in rows] if margin else rows


def _in_columns(rows: list[_Row], columns: bool, first: str) -> bool:
    """Whether the rows are an index and a term each. Otherwise they are a list, or refused."""
    widths = [len(row.cells) for row in rows]
    if set(widths) == {1}:
        return False
    if len(rows) == 1:
        if widths == [2] and not columns and "," not in first:
            raise _fault(
                rows[0].line,
                "this may be two terms, or an index and a term; add a comma or a header",
            )
        return widths == [2] and columns
    heads = [int(row.cells[0]) for row in rows[:3] if re.fullmatch(r"-?[0-9]{1,100}", row.cells[0])]
    counted = len(heads) == len(rows[:3]) and all(b - a == 1 for a, b in zip(heads, heads[1:]))
    wrapped = all(row.continued for row in rows[:-1])
    if 2 * widths.count(2) >= len(rows) and (counted or columns or not wrapped):
        return True
    # Lines of four values or more are a list, unless they look like a table with an index.
    tabular = counted and len(set(widths)) == 1
    if not columns and (wrapped or min(widths[:-1]) > 3) and not tabular:
        return False
    odd = next((row for row in rows if len(row.cells) != widths[0]), rows[0])
    raise _fault(
        odd.line,
        f"the layout is ambiguous, with {len(odd.cells)} value(s) on this line. Give one term on "
        "each line, an index and a term on each line, or one list.",
    )


def _index(cell: str, line: int) -> int:
    index = _number(cell, line)
    if not isinstance(index, int) or abs(index) > _LARGEST_INDEX:
        raise _fault(line, f"{brief(index)} cannot be an index")
    return index


def _indexed(rows: list[_Row]) -> Terms:
    offset, terms = _index(rows[0].cells[0], rows[0].line), []
    for expected, (line, cells, _) in enumerate(rows, offset):
        if len(cells) != 2:
            for cell in cells:
                _number(cell, line)
            raise _fault(line, f"expected an index and a term, but found {len(cells)} value(s)")
        if (index := _index(cells[0], line)) != expected:
            cause = "a gap in the indices" if index > expected else "an index repeats or goes back"
            raise _fault(line, f"{cause}: expected {expected}, but found {index}")
        terms.append(_number(cells[1], line))
    return Terms(terms, offset, indexed=True)
