"""A proof of the paper's Proposition 11 for each n up to 8: `==` is True only with a proof."""

import fps
from fps import cot, csc, sec, tan, x

# The n-th derivative of each is a factor times a polynomial in an argument.
FUNCTIONS = {
    "tan": (tan(x), 1, tan(x)),
    "sec": (sec(x), sec(x), tan(x)),
    "cot": (cot(x), 1, cot(x)),
    "csc": (csc(x), csc(x), cot(x)),
}

for name, (derivative, factor, argument) in FUNCTIONS.items():
    for n in range(9):
        polynomial = fps.polynomial(fps.derivative_polynomial(name, n))
        print(f"derivative {n} of {name}: {derivative == factor * polynomial(argument)}")
        derivative = derivative.derivative()
