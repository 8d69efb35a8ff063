"""A saved model as C99: a header, the chain, its weights, an example and test vectors."""

from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from myobench.errors import MyobenchError
from myobench.export import c_literals
from myobench.export.c_features import OF_WINDOWS, plan_features, window_constants
from myobench.files import write_text
from myobench.live.decision_stream import Stream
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
CONFIDENCE_TOLERANCE = 0.02  # a softmax magnifies the rounding of large scores
TRANSFORMS = ("scaling", "selection", "pca")
CLASSIFIERS = ("lda", "linear_svm", "kernel_svm", "mlp", "radial", "spheres")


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
    if folder.exists() and not folder.is_dir():
        raise MyobenchError(f"{folder} is a file. Name a folder to write to.")
    for path in (folder / name for name in sources):
        if path.exists() and not (path.is_file() and path.read_bytes().startswith(MARK.encode())):
            raise MyobenchError(
                f"{path} was not written by myobench and would be lost. Move it, or name another "
                "folder."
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
    if model.classifier.kind not in CLASSIFIERS:
        steps.append(f"the classifier '{model.classifier.kind}'")
    if steps:
        raise MyobenchError(
            f"{' and '.join(steps)} cannot be written as C, which has peak_scaled_features, "
            "scaling, selection, PCA, and the classifiers svm, lda, mlp, radial and spheres. "
            "`myobench predict` can run this model."
        )


def _facts(model: Model) -> dict[str, Any]:
    speed = model.speed_range()
    plan = plan_features(model, speed.measure if speed else None)
    stages, width = [], plan.width
    for step in model.transforms[plan.peaks is not None :]:
        outputs = step(np.zeros((1, width))).shape[1]
        stages.append({"step": step, "inputs": width, "outputs": outputs})
        width = outputs
    facts = {
        "model": model,
        "classifier": model.classifier,
        "post": model.postprocess,
        "automaton": model.new_automaton(),
        "speed": speed,
        "plan": plan,
        "reach": max((term.reach for term in plan.terms), default=0),
        "stored": plan.uses(*OF_WINDOWS),
        "stages": stages,
        "inputs": width,
    }
    if isinstance(model.classifier, Spheres):
        facts["inside_bits"] = np.packbits(model.classifier.inside, axis=1, bitorder="little")
    return facts | window_constants(model, plan) | _test_vectors(model)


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
    return np.array([CONFIDENCE_TOLERANCE, TOLERANCE])
