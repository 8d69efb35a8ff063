"""A saved model as C99: a header, the chain, its weights, an example and test vectors."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from myobench.errors import MyobenchError
from myobench.export import c_literals
from myobench.export.c_features import OF_WINDOWS, plan_features, window_constants
from myobench.files import write_text
from myobench.live.decision_stream import Stream
from myobench.saved.chain_parts import Guard
from myobench.saved.classifiers import Spheres
from myobench.saved.model import Model

FILES = (
    "myobench_model.h",
    "myobench_model.c",
    "myobench_weights.h",
    "example.c",
    "test_vectors.h",
)
MARK = "/* Written by `myobench export`, which overwrites this file. */"
TOLERANCE = 1e-3  # of a value's range
# A softmax magnifies the rounding of large scores, and rounding can send a row down another branch
# of a tree.
LOOSE_TOLERANCE = 0.02
TRANSFORMS = ("scaling", "selection", "pca")
CLASSIFIERS = ("lda", "linear_svm", "kernel_svm", "mlp", "radial", "spheres")


class Stage(NamedTuple):
    """A fitted step, with the name of its function and tables and the widths of its rows."""

    name: str
    step: Any
    inputs: int
    outputs: int


def c_sources(model: Model) -> dict[str, str]:
    """The text of each file, by name. A step that C lacks is refused by its name."""
    _refuse_other_steps(model)
    environment = Environment(
        loader=PackageLoader("myobench.export"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    for name in ("string", "strings", "comment", "number"):
        environment.filters[name] = getattr(c_literals, name)
    environment.globals.update(table=c_literals.table, WIDE=c_literals.WIDE, **_facts(model))
    return {name: f"{MARK}\n{environment.get_template(f'{name}.j2').render()}" for name in FILES}


def write_sources(sources: dict[str, str], folder: Path) -> None:
    """Write the files into `folder`, where they may replace only those of an earlier export."""
    if folder.exists() and not folder.is_dir():
        raise MyobenchError(
            f"{folder} is a file. Name a folder to write to.", kind="would_overwrite", option="c"
        )
    for path in (folder / name for name in sources):
        if path.exists() and not (path.is_file() and path.read_bytes().startswith(MARK.encode())):
            raise MyobenchError(
                f"{path} was not written by myobench and would be lost. Move it, or name another "
                "folder.",
                kind="would_overwrite",
                option="c",
            )
    for name, text in sources.items():
        write_text(folder / name, text)


def _refuse_other_steps(model: Model) -> None:
    raw = [entry["name"] for entry in model.features] == ["RAW"]
    steps = [
        f"the transform '{step.kind}'"
        for position, step in enumerate(model.transforms)
        if step.kind not in TRANSFORMS
        and not (step.kind == "peak_scaled_features" and raw and not position)
    ]
    if model.classifier is not None and model.classifier.kind not in CLASSIFIERS:
        steps.append(f"the classifier '{model.classifier.kind}'")
    if any(term.kind == "knn" for term in _terms(model)):
        steps.append("the regressor 'knn'")
    if steps:
        raise MyobenchError(
            f"{' and '.join(steps)} cannot be written as C, which has peak_scaled_features, "
            "scaling, selection, PCA, the classifiers svm, lda, mlp, radial and spheres, and every "
            "built-in regressor but knn. `myobench predict` can run this model.",
            kind="not_in_c",
        )


def _terms(model: Model) -> list[Any]:
    return model.regressor.terms if model.regressor else []


def _stages(steps: Sequence[Any], width: int, prefix: str = "") -> tuple[list[Stage], int]:
    """The steps that rows of this width go through, and their width at the end."""
    stages = []
    for step in steps:
        outputs = step(np.zeros((1, width))).shape[1]
        stages.append(Stage(prefix + step.kind, step, width, outputs))
        width = outputs
    return stages, width


def _facts(model: Model) -> dict[str, Any]:
    speed = model.speed_range()
    plan = plan_features(model, speed.measure if speed else None)
    columns = model.remembering(np.zeros((1, plan.width))).shape[1]
    stages, inputs = _stages(model.transforms[plan.peaks is not None :], columns)
    terms = []
    for number, term in enumerate(_terms(model), start=1):
        name = f"{term.kind}_{number}"
        own, width = _stages(term.steps, inputs, f"{name}_")
        terms.append({"name": name, "term": term, "stages": own, "inputs": width})
    filters = [model.filter, model.sensors.filter] if model.sensors else [model.filter]
    facts = {
        "model": model,
        "classifier": model.classifier,
        "terms": terms,
        "post": model.postprocess,
        "automaton": model.new_automaton(),
        "speed": speed,
        "sections": np.vstack([each.sections for each in filters]),
        "section_counts": [len(each.sections) for each in filters],
        "plan": plan,
        "reach": max((term.reach for term in plan.terms), default=0),
        "stored": plan.uses(*OF_WINDOWS),
        "columns": columns,
        "stages": stages,
        "inputs": inputs,
    }
    if isinstance(model.classifier, Spheres):
        facts["inside_bits"] = np.packbits(model.classifier.inside, axis=1, bitorder="little")
    if guard := model.postprocess.guard:
        facts["guard"] = _guard_tables(guard)
    return facts | window_constants(model, plan) | _test_vectors(model)


def _guard_tables(guard: Guard) -> dict[str, np.ndarray]:
    """Without the zeros of its last axes, which read few inputs, and of its triangles."""
    crowded = np.count_nonzero(guard.projection, axis=1) > len(guard.mean) / 2
    dense = 1 + int(np.flatnonzero(crowded).max(initial=0))
    axes, columns = np.nonzero(guard.projection[dense:])
    return {
        "mean": guard.mean,
        "dense": guard.projection[:dense],
        "axes": dense + axes,
        "columns": columns,
        "weights": guard.projection[dense + axes, columns],
        "centres": guard.centres,
        "whitening": guard.whitening[:, *np.triu_indices(len(guard.projection))],
        "background": guard.background,
        "background_offsets": guard.background_offsets,
    }


def _test_vectors(model: Model) -> dict[str, Any]:
    decisions = Stream(model).push(model.example)
    whole = (model.example == model.example.round()).all() and abs(model.example).max() < 2**31
    changes = {name: code for code, name in enumerate(["", *model.transients], start=-1)}
    return {
        "example": model.example.astype(int) if whole else model.example,
        "expected": [(each.end, each.code, changes[each.transient]) for each in decisions],
        "expected_values": [each.values or (each.confidence, each.speed) for each in decisions],
        "tolerances": tolerances(model),
    }


def tolerances(model: Model) -> np.ndarray:
    """How far the C may be from Python, in each target or else in the confidence and the speed."""
    if model.outputs is None:
        return np.array([LOOSE_TOLERANCE, TOLERANCE])
    low, high = model.outputs.low, model.outputs.high
    share = LOOSE_TOLERANCE if any(term.kind == "trees" for term in _terms(model)) else TOLERANCE
    return share * (high - low) + 1e-6 * np.maximum(abs(low), abs(high))
