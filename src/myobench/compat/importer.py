"""Makes the import paths and names of earlier releases resolve, with a warning."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import ModuleType
from typing import Any

from myobench.compat.moved import MOVED, OTHERS

# By released module: the module of `retired` that holds the names it has lost.
RETIRED = {
    file.stem.replace("__", "."): f"compat.retired.{file.stem}"
    for file in Path(__file__).with_name("retired").glob("[!_]*.py")
}


def _homes(old: str) -> Iterator[ModuleType]:
    """The modules that hold the names of `old` which are spelt as they were."""
    retired = [RETIRED[old]] if old in RETIRED else []
    for home in [*retired, *MOVED.get(old, {}).get(OTHERS, "").split()]:
        yield import_module(f"myobench.{home}")


def _places(old: str, name: str) -> Iterator[tuple[ModuleType, str]]:
    if place := MOVED.get(old, {}).get(name):
        home, _, attribute = place.partition(":")
        yield import_module(f"myobench.{home}"), attribute
    yield from ((module, name) for module in _homes(old))


def _released(old: str, name: str) -> Any:
    if name == "__all__":  # for `import *`
        modules = [sys.modules[f"myobench.{old}"], *_homes(old)]
        found = [*MOVED.get(old, {}), *(n for module in modules for n in vars(module))]
        return [n for n in found if n[0].isalpha()]
    for module, attribute in [] if name.startswith("__") else _places(old, name):
        if hasattr(module, attribute):
            value = getattr(module, attribute)
            home = module.__name__
            if ".compat." in home:
                home = getattr(value, "__module__", home)
                attribute = getattr(value, "__name__", attribute)
            moved = home.startswith("myobench.") and ".compat." not in home
            fate = f"is now {home}.{attribute}" if moved else "is kept for earlier programs only"
            warnings.warn(f"myobench.{old}.{name} {fate}", DeprecationWarning, stacklevel=2)
            return value
    raise AttributeError(f"module 'myobench.{old}' has no attribute '{name}'")


def _serve_released_names(module: ModuleType) -> None:
    vars(module)["__getattr__"] = partial(_released, module.__name__.removeprefix("myobench."))


class _PresentLoader(SourceFileLoader):
    """Loads a module that still exists, and has lost some of its released names."""

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _serve_released_names(module)


class _Importer:
    """A finder, and the loader of modules that are gone, as the import system defines them."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        package, _, old = name.partition(".")
        if package != "myobench" or (old not in MOVED and old not in RETIRED):
            return None
        present = PathFinder.find_spec(name, path)
        if present and present.origin:
            present.loader = _PresentLoader(name, present.origin)
            return present
        loader: Any = self
        return ModuleSpec(name, loader, is_package=MOVED.get(old) == {})

    def create_module(self, spec: ModuleSpec) -> None:
        """An ordinary module will do."""

    def exec_module(self, module: ModuleType) -> None:
        _serve_released_names(module)


def install() -> None:
    # First, or the cache folder that an upgraded checkout keeps would pass for a package.
    sys.meta_path.insert(0, _Importer())
