import compileall
import io
import random
import sys

import entries
import pytest
from hypothesis import HealthCheck, settings

import fps
from fps.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Some 200 tests start Python. Where it writes no bytecode, each would compile fps anew."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(fps.__path__[0], quiet=2)


def pytest_addoption(parser):
    parser.addoption("--scale", type=int, default=1, help="run so many times the random cases")
    parser.addoption("--seed", default="0", help="another seed for the random cases")


@pytest.fixture
def cases(request):
    """cases(count) yields a generator for each random case. A failure prints which it was."""
    option = request.config.getoption

    def generators(count):
        for i in range(count * option("scale")):
            current[:] = [f"{option('seed')}/{request.node.name}/{i}"]
            yield random.Random(current[0])

    current = []
    yield generators
    print("last case:", *current)


@pytest.fixture
def command(capsys, monkeypatch):
    """Run `fps` in this process, giving (status, stdout, stderr)."""

    def run(*words, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        status = main([str(word) for word in words])
        return status, *capsys.readouterr()

    return run


@pytest.fixture(autouse=True)
def own_cache(monkeypatch, tmp_path_factory):
    """No test reads the user's OEIS data, or leaves an index in the user's cache."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.getbasetemp() / "cache"))
    monkeypatch.delenv("FPS_OEIS", raising=False)


@pytest.fixture
def data(tmp_path):
    (path := tmp_path / "data.txt").write_text(entries.DATA)
    return fps.oeis.Data(path)
