"""Searches are bounded by work, so the clock decides nothing."""

import itertools

import pytest

import fps
from fps import parse, x
from fps.basics import budget as budgets
from fps.basics.budget import BudgetExceeded, attempt, budget, spend
from fps.basics.switch import shortcuts_off
from fps.engine import upcalls
from fps.series.core import node_of


@pytest.mark.slow
def test_a_slow_clock_changes_no_answer(monkeypatch):
    def answers():
        texts = ["T = x*exp(Sum_{k>=1} T(x^k)/k)", "a(n) = 3^n + gcd(n, 5)"]
        return [str(parse(text).asymptotics()) for text in texts]

    usual, real = answers(), budgets.thread_time
    monkeypatch.setattr(budgets, "thread_time", lambda: 40 * real())
    assert answers() == usual and "2.9557652856" in usual[0] and "estimate" in usual[1]


def test_the_backstop_says_that_it_was_one(monkeypatch):
    monkeypatch.setattr(budgets, "thread_time", itertools.count(0, 10**4).__next__)
    with pytest.raises(fps.LimitError, match="backstop"):
        parse("1/(3 - exp(2*x))").asymptotics()


def test_no_method_and_no_effort_are_different_errors(monkeypatch):
    with pytest.raises(fps.DomainError, match="No method applies") as error:
        fps.tan(x).recurrence()
    assert not isinstance(error.value, fps.EffortError) and "effort" not in str(error.value)
    with pytest.raises(fps.DomainError, match="truncated"):
        fps.ogf([1, 2, 3]).recurrence()

    monkeypatch.setattr("fps.series.deriving._WORK", 2000)
    f = parse("A = 1 + x*A^3 + x^2*A^4")
    with pytest.raises(fps.EffortError, match="limits.effort"):
        f.recurrence()
    with fps.limits.override(effort=10**4):
        assert parse(f.recurrence().oeis())[:30] == f[:30]


def test_an_oversized_step_is_refused_before_it_starts():
    with budget(100) as outer:
        spend(30)
        assert attempt(1000, lambda: spend(80)) is None
        assert (outer.spent, outer.fell_short) == (30, True)
        with pytest.raises(BudgetExceeded):
            (3 + x).power(10**7)[0]


def test_an_expansion_that_is_cut_short_leaves_the_series_usable():
    f = parse("A = 1 + x*A^2 + x*A(x^2)")
    assert attempt(3000, lambda: f[:300]) is None
    assert f[:300] == parse("B = 1 + x*B(x^2) + x*B*B")[:300]


def test_a_search_for_a_recurrence_costs_a_small_part_of_the_expansion():
    with budget(10**9) as searching:
        assert upcalls.recurrence(node_of(f := (x * fps.exp(x)).revert()), 500) is None
    with budget(10**9) as expanding, shortcuts_off():
        f[:500]
    assert searching.spent < expanding.spent / 4
