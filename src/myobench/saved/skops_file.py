"""The file of a model with a caller's own code in it. Opening one runs code, so it needs trust."""

import json
import zipfile
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from myobench.errors import MyobenchError, for_caller
from myobench.files import replacing
from myobench.saved.model import FITTED, Model
from myobench.saved.parts import OWN_CODE

FORMAT = "myobench model with code"
FORMAT_VERSION = 1
OWN_PACKAGES = ("myobench.", "builtins.", "numpy.")


def is_skops_model(path: Path) -> bool:
    """Whether `save_with_code` wrote this file. Nothing in it is run."""
    try:
        with zipfile.ZipFile(path) as archive:
            return json.dumps(FORMAT)[1:-1].encode() in archive.read("schema.json")
    except (OSError, KeyError, zipfile.BadZipFile):
        return False


def save_with_code(model: Model, objects: dict[str, Any], path: Path) -> None:
    """`objects` are the caller's functions and estimators, by the names that the model uses.

    skops stores a function or a class by its name alone. The file is read back before it is
    written, so that a name which leads nowhere shows now and not in the program that opens it.
    """
    import skops.io

    fitted: Any = model.estimator
    content = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "parts": {k: _adapter(k).dump_python(part) for k, part in model if k not in FITTED},
        "pipeline": fitted.pipeline,
        "labels": fitted.labels,
        "objects": objects,
    }
    try:
        packed = skops.io.dumps(content, compression=zipfile.ZIP_DEFLATED)
        skops.io.loads(packed, trusted=skops.io.get_untrusted_types(data=packed))
    except Exception as error:
        raise MyobenchError(
            f"{path}: skops cannot store this model ({type(error).__name__}: {error}). Define "
            "your functions and classes at the top level of a module, with no lambda, or pickle "
            "the model instead.",
            kind="unsavable",
        ) from error
    with replacing(path) as scratch:
        scratch.write_bytes(packed)


def refusal(path: Path) -> MyobenchError:
    """Why the file stays shut without trust, with the code that it would run."""
    import skops.io

    try:
        names = skops.io.get_untrusted_types(file=path)
    except Exception:  # the refusal stands, whatever is wrong with the file
        names = []
    foreign = [name for name in names if not name.startswith(OWN_PACKAGES)]
    listed = f" ({', '.join(foreign)})" if foreign else ""
    remedy = for_caller(
        command="open it in Python with myobench.load_model(path, trust=True)",
        python="give trust=True",
    )
    return MyobenchError(
        f"{path} holds a model with its author's own estimator or feature{listed}, and opening it "
        f"runs code that the file names. If you trust where it came from, {remedy}.",
        kind="untrusted",
        option="trust",
    )


def load_with_code(path: Path) -> tuple[Model, dict[str, Any]]:
    """The model and its `objects`. Call it only on a file that the user has said they trust."""
    import skops.io

    from myobench.saved.custom_model import unsaved_model  # which imports scikit-learn

    try:
        content = skops.io.load(path, trusted=skops.io.get_untrusted_types(file=path))
        version = content["format_version"]
        if version <= FORMAT_VERSION:
            parts = {
                k: _adapter(k).validate_python(part, context=OWN_CODE)
                for k, part in content["parts"].items()
            }
            model = unsaved_model(content["pipeline"], content["labels"], **parts)
            return model, content["objects"]
    except (ImportError, AttributeError) as error:
        raise MyobenchError(
            f"{path} needs code that cannot be found ({error}). The file holds only the names of "
            "functions and classes, so install their module or define them before you open it.",
            kind="missing_code",
        ) from error
    except Exception as error:
        raise MyobenchError(
            f"{path} is damaged ({type(error).__name__}: {error}). Copy it again, or train and "
            "save the model anew.",
            kind="damaged_model",
        ) from error
    raise MyobenchError(
        f"{path} has format version {version}, and this myobench reads up to {FORMAT_VERSION}. "
        "Upgrade myobench.",
        kind="newer_format",
    )


def _adapter(key: str) -> TypeAdapter[Any]:
    return TypeAdapter(Model.model_fields[key].rebuild_annotation())
