"""A reproducible benchmark for classifying movements from surface EMG.

The names in `__all__` are the public interface; docs/api.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from myobench.compat import importer
from myobench.errors import MyobenchError, MyobenchWarning
from myobench.version import __version__

if TYPE_CHECKING:
    from myobench.api.adaptive import Adaptive
    from myobench.api.arrays import from_arrays
    from myobench.api.captures import read
    from myobench.api.data import Data
    from myobench.api.evaluating import evaluate, learning_curve, sweep_channels
    from myobench.api.loading import load
    from myobench.api.models import Model, load_model, train
    from myobench.api.recipes import Recipe
    from myobench.api.results import Result

__all__ = [
    "Adaptive",
    "Data",
    "Model",
    "MyobenchError",
    "MyobenchWarning",
    "Recipe",
    "Result",
    "__version__",
    "evaluate",
    "from_arrays",
    "learning_curve",
    "load",
    "load_model",
    "read",
    "sweep_channels",
    "train",
]

# Imported on first use, since the scientific packages take seconds.
_MODULES = {
    "Adaptive": "adaptive",
    "Data": "data",
    "Model": "models",
    "Recipe": "recipes",
    "Result": "results",
    "evaluate": "evaluating",
    "from_arrays": "arrays",
    "learning_curve": "evaluating",
    "load": "loading",
    "load_model": "models",
    "read": "captures",
    "sweep_channels": "evaluating",
    "train": "models",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'myobench' has no attribute '{name}'")
    return getattr(import_module(f"myobench.api.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__


importer.install()
