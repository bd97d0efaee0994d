"""Classes with named fields, which cost almost nothing to define.

A dataclass generates and compiles its methods when its module is imported. For the sixty kinds of
formula and node, that would slow `import fps` noticeably.
"""

from __future__ import annotations

from typing import Any, ClassVar, Self, dataclass_transform


@dataclass_transform(eq_default=False)
class Record:
    """A subclass annotates its fields, which its constructor and `match` take in that order.

    A field with a value in the class is optional. No field is changed once it is set.
    """

    _names: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        cls._names += tuple(cls.__annotations__)
        cls.__match_args__ = cls._names  # type: ignore[attr-defined, misc]

    def __init__(self, *values: object) -> None:
        for name, value in zip(self._names, values):
            setattr(self, name, value)

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._names}

    def replace(self, **changes: object) -> Self:
        return type(self)(*(self.fields() | changes).values())

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(map(repr, self.fields().values()))})"
