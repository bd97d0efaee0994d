"""Copies of the package, as it is now or as it was at a commit, to run side by side."""

import compileall
import shutil
import subprocess
from pathlib import Path

_ROOT = Path(__file__).resolve().parent.parent


def copy_of(commit: str | None, parent: str) -> str:
    """A folder for PYTHONPATH. None is the working tree. It is compiled, as pip would leave it."""
    folder = Path(parent) / str(len(list(Path(parent).iterdir())))
    folder.mkdir()
    if commit is None:
        shutil.copytree(_ROOT / "fps", folder / "fps")
    else:
        done = subprocess.run(["git", "archive", commit, "fps"], cwd=_ROOT, stdout=subprocess.PIPE)
        if done.returncode:
            raise SystemExit(f"git has no copy of fps at {commit}")
        subprocess.run(["tar", "-x", "-C", folder], input=done.stdout, check=True)
    compileall.compile_dir(folder, quiet=1)
    return str(folder)
