import copyreg
import pickle
import pickletools
from functools import partial
from math import factorial
from pathlib import Path

import pytest

import fps
from fps import O, exp, sqrt, transforms, x


def samples():
    """These use every operation of the format. Stored files list them in this order."""
    y = fps.parameter("y")
    return [
        (1 - sqrt(1 - 4 * x)) / (2 * x),
        fps.sin(x)(x * exp(x)).revert().derivative().integral().hadamard(exp(x)),
        sqrt(x + x**2 + O(x**20)),
        (exp(x * y) / (1 - y)).derivative(y).subs(y=y / 2),
        fps.fixed_point(lambda A, B: (x**3 + B, x**2 + A**2), [[0], [0]])[1],
        transforms.multisection(transforms.binomial(transforms.euler(x / (1 - x))), 2, 1),
        fps.egf(factorial),
        fps.parse("A(x) = x*exp(Sum_{k>=1} A(x^k)/k)") + fps.special.theta3(x**2),
        fps.special.hypergeometric([1, 2], [3], x),
        fps.infinite_sum(partial(pow, x)) * fps.infinite_product(partial(pow, 1)),
    ]


def test_format_1_opens():
    stored = pickle.loads((Path(__file__).parent / "data" / "format-1.pickle").read_bytes())
    for old, new in zip(stored, samples(), strict=True):
        assert old.truncate(15) == new.truncate(15)
        assert old.order == new.order


def test_the_format_names_no_engine_class():
    names = [
        arg for _, arg, _ in pickletools.genops(pickle.dumps(samples())) if isinstance(arg, str)
    ]
    assert {name for name in names if name.startswith(("fps", "flint"))} == {"fps.series.storage"}


def test_what_cannot_be_stored_says_so():
    for f in (fps.ogf(lambda n: n), fps.infinite_sum(lambda k: x**k)):
        with pytest.raises(pickle.PicklingError, match="<lambda>.*cannot be pickled"):
            pickle.dumps(1 + f)
    load, (version, steps) = pickle.loads(pickle.dumps(copyreg.dispatch_table[fps.Series](x)))
    with pytest.raises(fps.DomainError, match="upgrade"):
        load(version + 2, steps)


def test_deep_graphs_pickle():
    f = x
    for _ in range(5000):
        f = x / (1 - f)
    assert pickle.loads(pickle.dumps(f))[:6] == [0, 1, 1, 2, 5, 14]


def test_format_2_still_loads():
    stored = pickle.loads((Path(__file__).parent / "data" / "format-2.pickle").read_bytes())
    texts = ["Pi*x + I", "sqrt(2 + sqrt(3)*x)", "exp(a/2)*log(3a)*sin(1)/(1-x)", "log(1+x)"]
    for f, text in zip(stored, [*texts, "1/sqrt(1-4x)"], strict=True):
        assert f.agrees_with(fps.parse(text), 6)
