"""Terms modulo a prime in fps."""

from with_fps import fps
from workloads import PRIME

from fps import ogf, x


def product(a: list[int], b: list[int]) -> list[int]:
    return (ogf(a) * ogf(b)).mod(PRIME).coefficients(len(a))


def inverse(a: list[int], b: list[int]) -> list[int]:
    return (1 / ogf(a)).mod(PRIME).coefficients(len(a))


def log(a: list[int], b: list[int]) -> list[int]:
    return fps.log(ogf(a)).mod(PRIME).coefficients(len(a))


def exp(a: list[int], b: list[int]) -> list[int]:
    return fps.exp(ogf(b)).mod(PRIME).coefficients(len(a))


def sqrt(a: list[int], b: list[int]) -> list[int]:
    return fps.sqrt(ogf(a)).mod(PRIME).coefficients(len(a))


def high_power(a: list[int], b: list[int]) -> list[int]:
    return (ogf([3, *a[1:]]) ** 10**18).mod(PRIME).coefficients(len(a))


def compose(a: list[int], b: list[int]) -> list[int]:
    return ogf(a)(ogf(b)).mod(PRIME).coefficients(len(a))


def revert(a: list[int], b: list[int]) -> list[int]:
    return ogf(b).revert().mod(PRIME).coefficients(len(a))


def tan(n: int) -> list[int]:
    return fps.tan(x).mod(PRIME).egf_terms(n)


def sec(n: int) -> list[int]:
    return fps.sec(x).mod(PRIME).egf_terms(n)


def bell(n: int) -> list[int]:
    return fps.exp(fps.exp(x) - 1).mod(PRIME).egf_terms(n)


def power(n: int) -> list[int]:
    return [(fps.polynomial([1] * 6) ** 10**6).mod(PRIME)[n]]


def rational(n: int) -> list[int]:
    return [(1 / fps.polynomial([k * k + 1 for k in range(1001)])).mod(PRIME)[n]]


def catalan(n: int) -> list[int]:
    return [((1 - fps.sqrt(1 - 4 * x)) / (2 * x)).mod(PRIME)[n]]


def partitions(n: int) -> list[int]:
    return fps.transforms.euler(x / (1 - x)).mod(1000).coefficients(n)
