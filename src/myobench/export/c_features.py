"""How a model's features are computed in C.

Most are formulas of a few sums, which grow as the samples come, so that no window is stored and a
small chip suffices. The others are functions of the stored window.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.features import bands, covariance, shape
from myobench.features.catalogue import FeatureSpec, expand
from myobench.features.extraction import extract
from myobench.saved.model import Model
from myobench.saved.transforms import PeakFeatures


@dataclass(frozen=True)
class Term:
    """What one sample adds to a sum. It is made of that sample and `reach` earlier ones."""

    name: str
    expression: str
    reach: int = 0


TERMS = {
    "x": Term("VALUES", "x"),
    "abs": Term("MAGNITUDES", "MAGNITUDE(x)"),
    "squares": Term("SQUARES", "x * x"),
    "rises": Term("RISES", "MAGNITUDE(rise)", 1),
    "squared_rises": Term("SQUARED_RISES", "rise * rise", 1),
}
FORMULAS = {
    "MEAN": "{x} / MYOBENCH_WINDOW",
    "MAV": "{abs} / MYOBENCH_WINDOW",
    "IAV": "{abs}",
    "RMS": "sqrtf((float)({squares} / MYOBENCH_WINDOW))",
    "ENERGY": "{squares}",
    "ISD": "{squares}",
    "VAR": "{spread} / {freedom}",
    "SD": "sqrtf((float)({spread} / {freedom}))",
    "WL": "{rises}",
    "MAVFD": "{rises} / (MYOBENCH_WINDOW - 1)",
    "DASDV": "sqrtf((float)({squared_rises} / (MYOBENCH_WINDOW - 1)))",
}
COUNTS = ("ZC", "SSC", "WAMP")
PICKS = ("FIRST", "LAST", "MIN", "MPK")  # each is one sample of the window
OF_WINDOWS = ("LOGBAND", "LOGCOV", "MODULATION", "LOGLEVEL", "ASYM", "REFLECT", *PICKS)
SUPPORTED = (*FORMULAS, *COUNTS, *OF_WINDOWS)


@dataclass(frozen=True)
class Feature:
    name: str
    first: int  # column
    width: int
    formula: str = ""  # of one channel's `sum`
    edges: list[int] | None = None
    channels: range = range(0)  # the EMG's, or the other sensors'

    @property
    def groups(self) -> list[int]:
        """The edges of the groups of channels that LOGCOV relates."""
        groups = covariance.channel_groups(len(self.channels))
        return [self.channels.start + edge for edge in (0, *(group.stop for group in groups))]


@dataclass
class FeaturePlan:
    peaks: np.ndarray | None
    features: list[Feature] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    # Thresholds, peaks and a mean's removal would each show single precision's rounding.
    wide_sums: bool = False
    level: str = ""  # the formula of a channel's level, from which the speed follows

    @property
    def width(self) -> int:
        return sum(feature.width for feature in self.features)

    def uses(self, *names: str) -> bool:
        return any(feature.name in names for feature in self.features)

    def sum_of(self, term: Term) -> str:
        known = next((own for own in self.terms if own.expression == term.expression), None)
        if known is None:
            taken = any(own.name == term.name for own in self.terms)
            name = f"{term.name}_{len(self.terms)}" if taken else term.name
            self.terms.append(known := Term(name, term.expression, term.reach))
        return f"sum[{known.name}]"


def plan_features(model: Model, level: str | None = None) -> FeaturePlan:
    """`level` names the feature that the speed needs, if the model has one."""
    specs, plan = expand(model.features) if model.features else (), FeaturePlan(None)
    first = model.transforms[0] if model.transforms else None
    if isinstance(first, PeakFeatures) and [spec.name for spec in specs] == ["RAW"]:
        specs, plan = expand(first.features), FeaturePlan(first.peaks, wide_sums=True)
    rate = model.signal.rate
    emg, others = range(model.emg_channels), range(model.emg_channels, len(model.signal.channels))
    wanted = [(spec, emg) for spec in specs if emg]
    wanted += [(spec, others) for spec in expand(model.sensors.features)] if model.sensors else []
    for spec, channels in wanted:
        if spec.name not in SUPPORTED:
            raise MyobenchError(
                f"the feature {spec.name} cannot be written as C. These can: "
                f"{', '.join(SUPPORTED)}.",
                kind="not_in_c",
            )
        example = model.example[:, channels.start : channels.stop]
        width = len(extract(example, np.zeros(1, int), model.window, rate, [spec]).columns)
        edges = None
        if "bands" in spec.options:
            edges = bands.band_edges(model.window, rate, spec.options["bands"])
        elif spec.name == "MODULATION":
            edges = bands.modulation_edges(model.window, rate)
        formula = "" if spec.name in OF_WINDOWS else _formula(spec, plan)
        plan.features.append(Feature(spec.name, plan.width, width, formula, edges, channels))
    if level:
        plan.level = _formula(expand([level])[0], plan)
    return plan


def _formula(spec: FeatureSpec, plan: FeaturePlan) -> str:
    if spec.name in COUNTS:
        threshold = spec.options["threshold"]
        plan.wide_sums |= bool(threshold)
        return plan.sum_of(_count(spec.name, threshold))
    formula = FORMULAS[spec.name]
    if "{spread}" in formula:
        centred = spec.options.get("centre", True)
        plan.wide_sums |= centred
        formula = formula.replace("{spread}", "spread({squares}, {x})" if centred else "{squares}")
    sums = {key: plan.sum_of(term) for key, term in TERMS.items() if f"{{{key}}}" in formula}
    return formula.format(**sums, freedom=f"(MYOBENCH_WINDOW - {spec.options.get('ddof')})")


def _count(name: str, threshold: float) -> Term:
    limit = f"(myobench_sum){threshold!r}"
    if name == "WAMP":
        return Term("LEAPS", f"MAGNITUDE(rise) > {limit}", 1)
    if name == "ZC":
        large = f" && MAGNITUDE(rise) >= {limit}" if threshold else ""
        return Term("CROSSINGS", f"OPPOSITE(x, previous){large}", 1)
    turn = f"rise * rise_before < -{limit}" if threshold else "OPPOSITE(rise, rise_before)"
    return Term("TURNS", turn, 2)


def window_constants(model: Model, plan: FeaturePlan) -> dict[str, Any]:
    """The tables and constants of the features that need the stored window."""
    sizes = [
        size for each in plan.features for size in np.diff(each.groups) if each.name == "LOGCOV"
    ]
    angles = 2 * np.pi * np.arange(model.window) / model.window
    return {
        "bins": max((feature.edges[-1] for feature in plan.features if feature.edges), default=0),
        "taper": bands.taper(model.window),
        "circle": np.column_stack([np.cos(angles), np.sin(angles)]).round(12),
        "group_size": max(sizes, default=0),
        "PICKS": PICKS,
        "stride": shape.prediction_stride(model.signal.rate),
        "bands": bands,
        "covariance": covariance,
        "shape": shape,
    }
