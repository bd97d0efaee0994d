import json
import os
import subprocess
import sys

import pytest
from flint import fmpz

import fps

FPS = [sys.executable, "-m", "fps"]


@pytest.mark.parametrize(
    "words, expected",
    [
        (["table", "secant", "--rows", 3], "1\n0  1\n1  0  1"),
        (["table", "lah", "--rows", 3, "--format", "csv"], "1\n0,1\n0,2,1"),
        (["table", "--riordan", "1", "-x", "--rows", 2, "--format", "bfile"], "0 1\n1 0\n2 -1"),
        (["table", "exp(t*z)", "--egf", "--rows", 2, "--format", "json"], "[[1],\n [0, 1]]"),
        (["table", "1/(1-x*y/2)", "--rows", 2, "--format", "latex"],
         "\\begin{array}{rr}\n1 \\\\\n0 & \\frac{1}{2}\n\\end{array}"),
        (["expand", "-x/(1-x)", "-n", 3], "0, -1, -1"),
        (["expand", "-n3", "--egf", "-exp(x)"], "-1, -1, -1"),
        (["expand", "1 + x + O(x^2)"], "1, 1"),
        (["expand", "x", "-n", 0], ""),
        (["expand", "exp(x*y)", "-n", 3], "1, y, y^2/2"),
        (["expand", "E.g.f. sec(x), even terms only.", "-n", 4], "1, 1, 5, 61"),
        (["expand", "E.g.f. tan(x), zeros omitted.", "-n", 4], "1, 2, 16, 272"),
        (["expand", "E.g.f.: A''' = A", "--initial", "1,-1,6", "-n", 5], "1, -1, 6, 1, -1"),
        (["expand", "exp(x)", "-n", 3, "--format", "latex"], r"1 + x + \frac{x^{2}}{2} + O(x^{3})"),
        (["term", "cot x", "-1"], "1"),
        (["term", "sqrt(x+x^2)", "3/2", "--format", "json"], '"1/2"'),
        (["term", "1/(1-x)", 3000, "--egf"], str(fmpz.fac_ui(3000))),
        (["transform", "binomial", 1, -1, "1/2"], "1, 0, -1/2"),
        (["transform", "euler", "--format", "json", 1, 1, 1, 1], "[1, 1, 2, 3, 5]"),
        (["transform", "moebius", "1,2,3,4"], "1, 1, 2, 2"),
        (["transform", "hankel", "1 1 2 5 15"], "1, 1, 2"),
    ],
)  # fmt: skip
def test_output(command, words, expected):
    assert command(*words)[:2] == (0, expected + "\n")


def test_assumptions_go_to_stderr(command):
    _, out, err = command("expand", "E.g.f.: exp(t*z)", "-n", 2)
    assert out == "1, t\n"
    assert all(phrase in err for phrase in ("variable is z", "t taken as parameter", "--egf is on"))


@pytest.mark.parametrize("form", ["text", "json", "csv", "bfile"])
def test_commands_chain(command, form):
    terms = command("expand", "x/(1-x)", "-n", 30, "--format", form)[1]
    partitions = command("transform", "euler", "--format", form, stdin=terms)[1]
    assert (
        command("transform", "euler", "--inverse", "--format", form, stdin=partitions)[1] == terms
    )
    (found,) = json.loads(command("guess", "--format", "json", "-n", 1, stdin=partitions)[1])
    assert (found["kind"], found["next"]) == ("euler-product", [5604])


def test_guess_from_a_file_and_without_result(command, tmp_path):
    (path := tmp_path / "b.txt").write_text("".join(f"{n} {n * n}\n" for n in range(3, 20)))
    assert "Next terms: 400, 441" in command("guess", path)[1]
    status, out, _ = command("guess", 0, 1)
    assert status == 1 and "too few terms" in out


@pytest.mark.parametrize(
    "words",
    [[], ["nonsense"], ["table"], ["table", "tangnet"], ["table", "1/(1-x)"], ["expand"],
     ["table", "tangent", "--rows", -1], ["expand", "x", "-n", "many"], ["expand", "x", "--colour"],
     ["expand", "E.g.f. log(\nz)"], ["expand", "1/x", "--egf"], ["expand", "O(x)", "-n", 3],
     ["term", "x", "y"], ["term", "9^9^9^9", 0], ["guess", "no-such-file"], ["guess", 1, "2.5"],
     ["transform", "fourier", 1], ["transform", "inverse-euler", 2, 3],
     ["expand", "x", "-o", "no/such/f"]],
)  # fmt: skip
def test_bad_input_is_one_line(command, words):
    status, out, err = command(*words)
    assert (status, out, err.count("\n")) == (2, "", 1)


def test_a_failed_run_keeps_existing_files(command, tmp_path):
    text, picture = tmp_path / "out.txt", tmp_path / "out.png"
    assert command("expand", "x", "-n", 2, "-o", text, "--plot", picture)[0] == 0
    drawn = picture.read_bytes()
    for formula in ("log(x)", "y*x"):
        assert command("expand", formula, "-o", text, "--plot", picture)[0] == 2
    assert (text.read_text(), picture.read_bytes(), drawn[1:4]) == ("0, 1\n", drawn, b"PNG")
    assert len(list(tmp_path.iterdir())) == 2


def test_help_and_version():
    assert "examples:" in subprocess.check_output([*FPS, "expand", "--help"], text=True)
    assert subprocess.check_output([*FPS, "--version"], text=True) == f"fps {fps.__version__}\n"


def test_a_closed_pipe_ends_quietly():
    words = [*FPS, "table", "tangent", "--rows", "200"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_progress_shows_on_a_terminal():
    pty, termios = pytest.importorskip("pty"), pytest.importorskip("termios")
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    words = [*FPS, "expand", "1/(1-x)", "-n", "600"]
    out = subprocess.check_output(words, stderr=terminal)
    assert b"terms:" in os.read(screen, 4096)
    os.close(screen), os.close(terminal)
    piped = subprocess.run(words, capture_output=True)
    assert (piped.stdout, piped.stderr) == (out, b"")


def shell(line, folder):
    script = f'fps() {{ "{sys.executable}" -m fps "$@"; }}; {line}'
    env = os.environ | {"PYTHONPATH": os.path.dirname(fps.__path__[0])}
    return subprocess.run(script, shell=True, cwd=folder, env=env, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1", "log"])
def test_an_open_stream_is_written_on(name, tmp_path):
    shell(f"echo old > log; fps expand x -n 2 -o {name} >> log", tmp_path)
    assert (tmp_path / "log").read_text() == "old\n0, 1\n"


def test_closed_streams(tmp_path):
    done = shell("fps table 'exp(x*y)' --rows 100 2>&-", tmp_path)
    assert (done.returncode, done.stdout.count("\n")) == (0, 100)
    for line in ("fps expand x >&-", "fps guess <&-"):
        done = shell(line, tmp_path)
        assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_a_plot_that_cannot_be_drawn(tmp_path):
    done = shell("PATH=/nowhere fps expand x --plot a.pgf", tmp_path)
    assert (done.returncode, done.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])


def test_a_bfile_of_fractions_has_a_note(command):
    assert "only those" in command("expand", "exp(x)", "--format", "bfile")[2]
    assert command("expand", "exp(x)", "--egf", "--format", "bfile")[2] == ""
