import runpy
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import naive
import nbclient
import nbformat
import pytest
from distributed import Client, LocalCluster

EXAMPLES = Path(__file__).parent.parent / "examples"

TOUCHARD = {
    y: [sum(naive.stirling2(n, k) * y**k for k in range(n + 1)) for n in range(9)] for y in range(4)
}


def printed(name, capsys):
    runpy.run_path(str(EXAMPLES / name))
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_the_paper(capsys):
    assert {
        "0 7936 0 28160 0 5376 0 168 0 1",
        "0 50521 0 68060 0 8526 0 204 0 1",
        "0 40320 0 -52352 0 6384 0 -168 0 1",
        "T(9,5) = 126*T1^4*T5 + 840*T1^3*T3^2",
        "T(6,6) = 23/10800*T7 - 1/2160*T9 + 1/86400*T11",
    } <= set(printed("paper_tables.py", capsys))


def test_the_new_family_is_the_secant_triangle_with_signs(capsys):
    assert "[0, -1385, 0, 1211, 0, -91, 0, 1]" in printed("new_family.py", capsys)


def test_proposition_11_is_proved(capsys):
    lines = printed("derivatives.py", capsys)
    assert len(lines) == 36 and all(line.endswith(": True") for line in lines)


def sweep(executor):
    return runpy.run_path(str(EXAMPLES / "sweep.py"))["sweep"](executor, range(4), 9)


def test_the_sweep_in_a_process_pool():
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert sweep(pool) == TOUCHARD


def test_the_sweep_in_a_dask_cluster():
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address="127.0.0.1:0")
    with cluster, Client(cluster) as client:
        assert sweep(client.get_executor()) == TOUCHARD


@pytest.mark.slow
def test_the_notebook():
    notebook = nbclient.execute(nbformat.read(EXAMPLES / "tour.ipynb", as_version=4))
    series, triangle, guess, description, picture = (
        cell.outputs[-1].data for cell in notebook.cells if cell.cell_type == "code"
    )
    assert r"\frac{5 x^{4}}{24}" in series["text/latex"]
    assert "1 & 26 & 66 & 26 & 1" in triangle["text/latex"]
    assert "a guess" in guess["text/latex"]
    assert "1, 0, 1, 2, 9, 44" in description["text/html"]
    assert "image/png" in picture


def test_the_periods():
    period = runpy.run_path(str(EXAMPLES / "periods.py"))["period"]
    rows = [[1] + [0] * 200]
    while len(rows) < 200:
        row = [0, *rows[-1], 0]
        rows.append([row[k] + k * (k + 1) * row[k + 2] for k in range(201)])
    for k, m in [(1, 5), (1, 7), (2, 9), (3, 10), (2, 12), (4, 11)]:
        terms = [row[k] % m for row in rows]
        fits = ((n, p) for p in range(1, 60) for n in range(30) if terms[n:-p] == terms[n + p :])
        assert period(k, m) == next(fits)
