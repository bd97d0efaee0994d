"""Every example in the manual and the docstrings runs, and prints what is shown."""

import doctest
import os
import pkgutil
import re
import subprocess
import sys
from fractions import Fraction
from importlib import import_module
from pathlib import Path

import pytest

import fps

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    found = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", found, ids=[page.name for page in found])


@pages_with("pycon")
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(text, {"__name__": "manual"}, page.name, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=FLAGS).run(test)
    assert tried and not failed


@pages_with("console")
def test_shell_examples(page, tmp_path):
    env = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": str(Path(fps.__path__[0]).parent)}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]:
        line, _, shown = example.partition("\n")
        script = f'fps() {{ "$PYTHON" -m fps "$@"; }}; {{ {line}; }} 2>&1'
        done = subprocess.run(script, shell=True, cwd=tmp_path, env=env, capture_output=True)
        found = done.stdout.decode()
        assert doctest.OutputChecker().check_output(shown, found, FLAGS), f"{line}\n{found}"


def test_docstrings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    scope = {"x": fps.x, "fps": fps, "Fraction": Fraction}
    names = [module.name for module in pkgutil.walk_packages(fps.__path__, "fps.")]
    modules = [fps, *(import_module(name) for name in names if name != "fps.__main__")]
    runner, finder = doctest.DocTestRunner(optionflags=FLAGS), doctest.DocTestFinder()
    tests = [test for module in modules for test in finder.find(module, extraglobs=scope)]
    # These classes give fps as their module, for the sake of pickles.
    for kind in (fps.Guess, fps.Terms):
        tests += finder.find(kind, module=False, extraglobs=scope | {kind.__name__: kind})
    results = [runner.run(test) for test in tests]
    assert sum(result.attempted for result in results) > 200
    assert sum(result.failed for result in results) == 0


def test_the_readme_passes_strict_type_checking(tmp_path):
    examples = doctest.DocTestParser().get_examples("\n".join(blocks(PAGES[0], "pycon")))
    (tmp_path / "user.py").write_text("".join(example.source for example in examples))
    env = os.environ | {"PYTHONPATH": str(Path(fps.__path__[0]).parent)}
    command = [sys.executable, "-m", "mypy", "--strict", "user.py"]
    done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout


def test_the_phrase_book():
    rows = [
        line.split(" | ") for line in (ROOT / "docs/phrasebook.md").read_text("utf-8").split("\n")
    ]
    phrases, names = [row[1].strip("`") for row in rows if len(row) > 2][1:], dict(vars(fps))
    names["guess"] = fps.guess
    exec(phrases[0], names)
    results = [eval(phrase, names) for phrase in phrases[1:]]
    assert len(results) == 13 and all(map(str, results)) and results[-1][0].kind == "rational"


def test_links_lead_somewhere():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+\.(?:md|py|ipynb))", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
