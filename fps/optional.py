"""Importing what only an extra installs."""

from importlib import import_module
from typing import Any, TypeAlias

# An object of an optional library, whose types fps cannot depend on.
Foreign: TypeAlias = Any


def require(module: str, extra: str) -> Foreign:
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}. In a checkout of fps, run: "
            f"pip install '.[{extra}]'"
        ) from error
