"""Where output, notes and progress go."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


def note(message: str) -> None:
    """One line on standard error."""
    print("fps:", " ".join(message.split()), file=sys.stderr)


def progress(steps: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """A bar on a terminal, and nothing in a pipe."""
    if not sys.stderr.isatty():
        return steps
    from tqdm import tqdm  # Slow to import, and most runs do without.

    return tqdm(steps, desc=what, total=total, leave=False, mininterval=0)


def stages(count: int, long_from: int, what: str) -> Iterable[int]:
    """Sizes up to `count`. On a terminal, a long job is first done at a sixteenth and a quarter of
    its size, which adds little and gives the bar something to show."""
    if count < long_from or not sys.stderr.isatty():
        return [count]
    return progress([count // 16, count // 4, count], what)


@contextmanager
def replacing(name: str) -> Iterator[Path]:
    """A path to write to. It takes the named file's place only if the block succeeds."""
    if os.path.exists(name) and not os.path.isfile(name):
        yield Path(name)  # A device or a pipe cannot be replaced, and holds nothing to lose.
        return
    target = Path(name).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {name}: there is no such folder")
    draft = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        yield draft
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def write(lines: Iterable[str], name: str | None) -> None:
    if name is None:
        for line in lines:
            sys.stdout.write(line + "\n")
        sys.stdout.flush()
        return
    with replacing(name) as path, path.open("w", encoding="utf-8") as file:
        file.writelines(line + "\n" for line in lines)
