"""Import paths of earlier releases, which keep working. No module of the package uses them."""

import sys
import warnings
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

OTHERS = "*"  # the modules that hold the names which stayed the same

# By old module: where each of its names is now.
MOVED: dict[str, dict[str, str]] = {
    "config.experiments": {
        "Channels": "experiments.channels:Settings",
        "Selection": "experiments.selection:Settings",
        "Pca": "experiments.pca:Settings",
        "Kernels": "experiments.kernels:Settings",
        "RandomSplits": "experiments.splits:Settings",
        "Classifiers": "experiments.classifiers:Settings",
        "Validation": "experiments.validation:Settings",
        "Methods": "experiments.methods:Settings",
        "Recommendation": "experiments.recommendation:Settings",
        "Repetitions": "experiments.repetitions:Settings",
        "Leakage": "experiments.leakage:Settings",
        OTHERS: "parameters.params experiments.common.contest",
    },
    "config.loading": {OTHERS: "parameters.loading"},
    "config.papers": {
        "SESSION_CHANGES": "experiments.transients:SESSION_CHANGES",
        "SplicedAutomaton": "experiments.automaton:Settings",
        "Transients": "experiments.transients:Settings",
        "Delays": "experiments.delays:Settings",
        "Control": "experiments.control:Settings",
        "WaveletGrid": "experiments.wavelet_grid:Settings",
        "Network": "experiments.network:Settings",
        "Generalisation": "experiments.generalisation:Settings",
        OTHERS: "experiments.common.settings experiments.methods experiments.network",
    },
    "config.params": {OTHERS: "parameters.params config.common"},
    "datasets.layouts": {OTHERS: "retired"},
    "report.catalogue": {OTHERS: "experiments.catalogue"},
    "report.printed": {OTHERS: "experiments.common.printed"},
    "report.table": {OTHERS: "experiments.common.table"},
    "report.tables": {},
    "report.tables.automaton": {
        "automaton": "experiments.automaton:table",
        "transients": "experiments.transients:table",
        OTHERS: "experiments.automaton experiments.transients",
    },
    "report.tables.channels": {
        "channels": "experiments.channels:table",
        OTHERS: "experiments.channels experiments.common.sweep",
    },
    "report.tables.comparisons": {
        "comparisons": "experiments.comparisons:table",
        OTHERS: "experiments.comparisons",
    },
    "report.tables.contests": {
        "contest": "experiments.common.contest:contest_table",
        "leaderboard": "experiments.leaderboard:table",
        "ablation": "experiments.ablation:table",
        "repetitions": "experiments.repetitions:table",
        "leakage": "experiments.leakage:table",
        OTHERS: "experiments.common.contest",
    },
    "report.tables.control": {
        "control": "experiments.control:table",
        "delays": "experiments.delays:table",
        OTHERS: "experiments.control experiments.delays",
    },
    "report.tables.design": {
        "recommendation": "experiments.recommendation:table",
        OTHERS: "experiments.recommendation experiments.channels",
    },
    "report.tables.methods": {
        "methods": "experiments.methods:table",
        "wavelet_grid": "experiments.wavelet_grid:table",
        "spheres": "experiments.spheres:table",
        "generalisation": "experiments.generalisation:table",
    },
    "report.tables.network": {
        "network": "experiments.network:table",
        OTHERS: "experiments.network",
    },
    "report.tables.summary": {OTHERS: "experiments.common.summary"},
    "report.tables.thesis": {
        "selection": "experiments.selection:table",
        "kernels": "experiments.kernels:table",
        "classifiers": "experiments.classifiers:table",
        "pca": "experiments.pca:table",
        "validation": "experiments.validation:table",
        OTHERS: "experiments.selection",
    },
    "report.tables.trials": {"splits": "experiments.splits:table", OTHERS: "experiments.splits"},
    "workflow.design": {OTHERS: "experiments.common.design"},
    "workflow.dvc_file": {OTHERS: "study.dvc_file"},
    "workflow.experiments": {
        "contest": "experiments.common.contest:contest_design",
        "channels": "experiments.channels:design",
        "selection": "experiments.selection:design",
        "pca": "experiments.pca:design",
        "kernels": "experiments.kernels:design",
        "splits": "experiments.splits:design",
        "classifiers": "experiments.classifiers:design",
        "validation": "experiments.validation:design",
        "recommendation": "experiments.recommendation:design",
        "repetitions": "experiments.repetitions:design",
        "leakage": "experiments.leakage:design",
        OTHERS: "experiments.catalogue",
    },
    "workflow.fingerprint": {OTHERS: "retired"},
    "workflow.papers": {
        "methods": "experiments.methods:design",
        "automaton": "experiments.automaton:design",
        "transients": "experiments.transients:design",
        "delays": "experiments.delays:design",
        "control": "experiments.control:design",
        "wavelet_grid": "experiments.wavelet_grid:design",
        "network": "experiments.network:design",
        "spheres": "experiments.spheres:design",
        "generalisation": "experiments.generalisation:design",
    },
    "workflow.paths": {OTHERS: "paths"},
}


class _OldModule(ModuleType):
    def __getattr__(self, name: str) -> Any:
        names = MOVED[self.__name__.removeprefix("myobench.")]
        places = [f"{module}:{name}" for module in names.get(OTHERS, "").split()]
        if name == "__all__":  # for `import *`
            found = [*names, *(n for place in places for n in dir(_module_of(place)))]
            return [n for n in found if n[0].isalpha()]
        if name in names:
            places = [names[name]]
        for place in [] if name.startswith("__") else places:
            module, attribute = _module_of(place), place.partition(":")[2]
            if hasattr(module, attribute):
                message = f"{self.__name__}.{name} is now {module.__name__}.{attribute}"
                warnings.warn(message, DeprecationWarning, stacklevel=2)
                return getattr(module, attribute)
        raise AttributeError(f"module '{self.__name__}' has no attribute '{name}'")


def _module_of(place: str) -> ModuleType:
    return import_module(f"myobench.{place.partition(':')[0]}")


class _Importer:
    """A finder and loader, as the import system defines them."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != "myobench" or module not in MOVED:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, is_package=not MOVED[module])

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _OldModule(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        """Its names are looked up when they are asked for."""


def install() -> None:
    # First, or the cache folder that an upgraded checkout keeps would pass for a package.
    sys.meta_path.insert(0, _Importer())
