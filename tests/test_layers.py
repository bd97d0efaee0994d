"""Imports run one way, and the public names are exactly those listed."""

import ast
import graphlib
import inspect
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from types import ModuleType

import fps

ROOT = Path(fps.__file__).parent

# A module may import only from its own entry and from those before it.
LAYERS = """
version errors optional settings basics expressions rings kernels checker operators engine
closed_forms asymptotics values series combinatorics classical
transforms
special families interop sympy_input term_files notation triangles plot guessing proofs oeis
describing __init__ cli __main__
""".split()


def module_name(path):
    return ".".join(path.relative_to(ROOT.parent).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in ROOT.rglob("*.py")}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom) and node.module in MODULES:
            for alias in node.names:
                yield name if (name := f"{node.module}.{alias.name}") in MODULES else node.module


def layer(name):
    return LAYERS.index([*name.split("."), "__init__"][1])


def test_imports_run_one_way():
    graph = {name: set(imports(path)) for name, path in MODULES.items()}
    # The one exception, whose imports all wait until they are needed.
    graph["fps.engine.upcalls"] = set()
    upward = [(a, b) for a, needed in graph.items() for b in needed if layer(b) > layer(a)]
    assert upward == []
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(MODULES)


def test_series_is_the_one_door_downwards():
    hidden = [LAYERS.index(name) for name in ("rings", "kernels", "engine")]
    above = [name for name in MODULES if layer(name) > LAYERS.index("series")]
    assert [(a, b) for a in above for b in imports(MODULES[a]) if layer(b) in hidden] == []


def test_all_is_exact():
    loaded = {n for n, v in vars(fps).items() if n[0] != "_" and not isinstance(v, ModuleType)}
    assert loaded <= set(fps.__all__)
    docs = Path(__file__).parent.parent / "docs"
    reference = (docs / "reference.md").read_text("utf-8")
    for name in set(fps.__all__) - set(fps.families.__all__):
        assert re.search(rf"(fps\.|`){name}\b", reference), name


def public_things():
    modules = fps, fps.transforms, fps.families, fps.classical, fps.special, fps.plot, fps.oeis
    for thing in (getattr(module, name) for module in modules for name in module.__all__):
        if inspect.isfunction(thing):
            yield thing
        elif inspect.isclass(thing) and not issubclass(thing, Exception):
            yield thing
            members = inspect.getmembers(thing, inspect.isfunction)
            yield from (f for name, f in members if name[0] != "_" and "fps" in f.__module__)


def test_all_that_is_public_has_an_example_and_names_its_parameters():
    lacking = []
    for thing in public_things():
        text = inspect.getdoc(thing) or ""
        names = inspect.signature(thing).parameters if inspect.isfunction(thing) else ()
        unnamed = [n for n in names if n != "self" and not re.search(rf"\b{n}\b", text)]
        lacking += [(thing.__qualname__, unnamed)] * bool(unnamed or ">>>" not in text)
    assert lacking == []


def test_import_loads_nothing_heavy():
    code = "import sys, fps; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"sympy", "numpy", "matplotlib", "tqdm", "fps.notation", "fps.guessing"}


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in MODULES.values())
    names = [n.name.strip("_") for t in trees for n in ast.walk(t) if isinstance(n, ast.ClassDef)]
    assert [name for name, count in Counter(names).items() if count > 1] == []
