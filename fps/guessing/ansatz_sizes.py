"""The sizes of ansatz to try."""

from collections.abc import Callable


def widest(degree_for: Callable[[int], int], first: int, last: int) -> list[tuple[int, int]]:
    """The (size, degree) pairs that no other contains; degree_for gives the most that fits."""
    fitting = [
        (size, degree) for size in range(first, last + 1) if (degree := degree_for(size)) >= 0
    ]
    return [a for a, b in zip(fitting, [*fitting[1:], (0, -1)]) if a[1] > b[1]]
