"""Where output, notes and progress go."""

import os
import re
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from pathlib import Path
from typing import BinaryIO, TypeVar

T = TypeVar("T")

# "/dev/fd/3", "/proc/self/fd/1"
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/(\d+)")
# "1, -2, 3/4", perhaps after a word such as "derived"
_TERMS = re.compile(r"([a-z]+ +|)((?:[-\d/]++, )++[-\d/]+)")


def note(message: str) -> None:
    """One line on standard error."""
    if sys.stderr is not None:
        with suppress(OSError):
            print("fps:", " ".join(message.split()), file=sys.stderr)


def _on_a_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def progress(steps: Iterable[T], what: str, total: int | None = None) -> Iterable[T]:
    """A bar on a terminal, and nothing in a pipe."""
    if not _on_a_terminal():
        return steps
    from tqdm import tqdm  # Slow to import, and most runs do without.

    return tqdm(steps, desc=what, total=total, leave=False, mininterval=0)


def stages(count: int, long_from: int, what: str) -> Iterable[int]:
    """Sizes up to `count`. On a terminal, a long job is first done at a sixteenth and a quarter of
    its size, which adds little and gives the bar something to show."""
    if count < long_from or not _on_a_terminal():
        return [count]
    return progress([count // 16, count // 4, count], what)


def _descriptor(name: str) -> int | None:
    """The open file that a name stands for, as /dev/stdout does, or the target of a >>."""
    if match := _DESCRIPTOR.fullmatch(name):
        return int(match[1])
    for descriptor in (1, 2):
        with suppress(OSError):
            if os.path.samestat(os.stat(name), os.fstat(descriptor)):
                return descriptor
    return None


@contextmanager
def replacing(name: str) -> Iterator[BinaryIO]:
    """A file to write to. It takes the named file's place only if the block succeeds."""
    descriptor = _descriptor(name)
    if descriptor is not None or (os.path.exists(name) and not os.path.isfile(name)):
        # A stream, a device or a pipe is written on, never replaced.
        with open(name if descriptor is None else os.dup(descriptor), "wb") as file:
            yield file
        return
    target = Path(name).resolve()
    if not target.parent.is_dir():
        raise FileNotFoundError(f"cannot write {name}: there is no such folder")
    draft = target.with_name(f".{os.getpid()}.{target.name}")
    try:
        with draft.open("wb") as file:
            yield file
        if target.exists():
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _wrapped(line: str) -> str:
    """A line of terms is broken between terms, at the terminal's width. Others are left whole."""
    if not (match := _TERMS.fullmatch(line)):
        return line
    width, rows = shutil.get_terminal_size().columns, [match[1]]
    for i, term in enumerate(re.findall(r"[^ ]+", match[2])):
        if i and len(rows[-1]) + 1 + len(term) > width:
            rows.append(" " * len(match[1]) + term)
        else:
            rows[-1] += " " * bool(i) + term
    return "\n".join(rows)


def write(lines: Iterable[str], name: str | None, at_once: bool = False) -> None:
    """Lines end in LF on every system, as the OEIS wants. `at_once` is for lines that come
    slowly."""
    if name is not None:
        with replacing(name) as file:
            file.writelines(f"{line}\n".encode() for line in lines)
        return
    if sys.stdout is None:
        raise OSError("standard output is closed; name a file with -o")
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(newline="\n", errors="backslashreplace")
    for line in map(_wrapped, lines) if sys.stdout.isatty() else lines:
        sys.stdout.write(line + "\n")
        if at_once:
            sys.stdout.flush()
    sys.stdout.flush()
