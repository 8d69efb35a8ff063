"""Load a user's own function or class by import path."""

import importlib
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError, suggest

_LENT: ContextVar[Mapping[str, Any]] = ContextVar("lent")


@contextmanager
def lending(objects: Mapping[str, Any]) -> Iterator[None]:
    """Within this, `load` finds these by their made-up paths: a notebook's objects have none."""
    token = _LENT.set(objects)
    try:
        yield
    finally:
        _LENT.reset(token)


def is_import_path(name: str) -> bool:
    """Whether `name` has the form `package.module:name` or `package.module.name`."""
    words = name.replace(":", ".", 1).split(".")
    return len(words) > 1 and all(word.isidentifier() for word in words)


def load(path: str) -> Any:
    """The object that `path` names, from an installed package or the current folder."""
    if not isinstance(path, str) or not is_import_path(path):
        raise MyobenchError(
            f"{path!r} is not an import path. Write 'module:name', such as 'my_code:my_function' "
            "for a function in the file my_code.py of the current folder."
        )
    if path in _LENT.get({}):
        return _LENT.get()[path]
    module, _, attributes = path.partition(":") if ":" in path else path.rpartition(".")
    if module.endswith(".py"):
        raise MyobenchError(f"Cannot load '{path}'. Write the module's name without '.py'.")
    found = _import(module, path)
    for attribute in attributes.split("."):
        if not hasattr(found, attribute):
            public = [name for name in dir(found) if not name.startswith("_")]
            raise MyobenchError(
                f"Cannot load '{path}': {getattr(found, '__file__', None) or module} "
                f"has no '{attribute}'. {suggest(attribute, public)}"
            )
        found = getattr(found, attribute)
    return found


def describe_failure(error: BaseException, module: str) -> str:
    """An exception in one line, with the last line of `module` that it passed through."""
    place = ""
    for frame, line in traceback.walk_tb(error.__traceback__):
        if frame.f_globals.get("__name__") == module:
            place = f" ({frame.f_code.co_filename}, line {line})"
    return f"{type(error).__name__}: {error}{place}"


def _import(module: str, path: str) -> Any:
    folder = str(Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a study's files never shadow installed packages
    if module not in sys.modules:
        importlib.invalidate_caches()
    try:
        return importlib.import_module(module)
    except (Exception, SystemExit) as error:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            raise MyobenchError(
                f"Cannot load '{path}': there is no module '{error.name}'. "
                f"Install it, or put {module.replace('.', '/')}.py in {folder}."
            ) from error
        raise MyobenchError(
            f"Cannot load '{path}': importing '{module}' failed with "
            f"{describe_failure(error, module)}. Mend that module, or install what it needs."
        ) from error
