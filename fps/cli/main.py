"""The entry point: every failure becomes one line and an exit status."""

import os
import sys
from collections.abc import Sequence

from fps.cli.arguments import parse_arguments
from fps.cli.expanding import explain
from fps.cli.terminal import note, write
from fps.errors import FPSError


def main(words: Sequence[str] | None = None) -> int:
    try:
        try:
            args = parse_arguments(sys.argv[1:] if words is None else words)
        except SystemExit:
            write([], None)  # The help may still be in the buffer.
            raise
        status: int = explain(args) if getattr(args, "explain", False) else args.run(args)
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        note("interrupted")
        return 130  # As a shell reports SIGINT: 128 + 2.
    except OSError as error:
        note(f"{error.filename}: {error.strerror}" if error.filename else str(error))
        return 2
    except (FPSError, ImportError, MemoryError) as error:
        note(str(error) or "out of memory")
        return 2
    finally:
        _drop_unwritten_output()
    return status


def _drop_unwritten_output() -> None:
    """Python flushes standard output again at exit, which must not fail too."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
