"""Text from outside, made harmless for a terminal, a spreadsheet or LaTeX."""

import re

_LATEX = {
    "\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}",
    **{c: "\\" + c for c in "#$%&_{}"},
}  # fmt: skip


def printable(text: str) -> str:
    """On one line, without control characters."""
    return text if text.isprintable() else "".join(c if c.isprintable() else " " for c in text)


def for_latex(text: str) -> str:
    return "".join(_LATEX.get(c, c) for c in printable(text))


def for_csv(text: str) -> str:
    """One cell. An apostrophe keeps a spreadsheet from running it as a formula."""
    text = printable(text)
    if re.match(r"\s*[-=+@]", text) and not re.fullmatch(r"-[0-9]+", text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;]', text) else text
