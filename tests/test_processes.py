"""Forks and threads, each in a process of its own."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs fork, ulimit and /proc")


def run(code, before=""):
    words = ["bash", "-c", f'{before} exec "$0" -c "$1"', sys.executable, code]
    return subprocess.run(words, capture_output=True, text=True, timeout=60, check=True).stdout


def test_a_fork_while_another_thread_computes():
    code = """
import os, signal, threading, fps
def work():
    while True:
        (1 / fps.ogf(range(1, 300))).coefficients(299)
threading.Thread(target=work, daemon=True).start()
for _ in range(25):
    if not (child := os.fork()):
        signal.alarm(5)
        os._exit((1 / fps.ogf([1, -7, 0]))[2])
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
os._exit(0)
"""
    assert run(code).split() == ["49"] * 25


def test_a_large_product_where_no_thread_can_start():
    code = "import fps; f = fps.ogf([3**500] * 20000); print((f * f)[:20000][-1] // 3**1000)"
    assert run(code, "ulimit -s 4000000 -v 4000000;") == "20000\n"


def test_threads_leave_no_tables_behind():
    code = """
import threading, fps
def rounds(count):
    for _ in range(count):
        (thread := threading.Thread(target=lambda: fps.tan(fps.x).egf_terms(3000))).start()
        thread.join()
    return int(open("/proc/self/statm").read().split()[1]) * 4096
print(-rounds(4) + rounds(12))
"""
    assert int(run(code)) < 8 * 2**20
