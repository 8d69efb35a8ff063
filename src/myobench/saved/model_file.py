"""The model file: JSON with a format version and a checksum. Loading it runs no code from it."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from myobench.errors import MyobenchError
from myobench.files import write_json
from myobench.saved.model import Model
from myobench.saved.skops_file import is_skops_model, refusal

FORMAT = "myobench model"
FORMAT_VERSION = 3  # the parts' `SINCE` says what each version added
REMEDY = "Copy it again, or make it anew with `myobench train`."


def checksum(content: Any) -> str:
    """Of the content, not of its layout: other line ends or indents are no damage."""
    return hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()


def is_model(path: Path) -> bool:
    """Whether the file begins as an ordinary model file does."""
    with path.open("rb") as file:
        return json.dumps(FORMAT).encode() in file.read(256)


def check_target(path: Path) -> None:
    """Only an earlier model may be overwritten: never a capture, or `params.yaml`."""
    if not path.exists() or (path.is_file() and not path.stat().st_size):
        return
    if not (path.is_file() and (is_model(path) or is_skops_model(path))):
        raise MyobenchError(
            f"{path} exists and is not a model file. Give another name to write to.",
            kind="would_overwrite",
            option="output",
        )


def save_model(model: Model, path: Path) -> None:
    """Write the model in the lowest format version that holds it."""
    check_target(path)
    version, content = model.format_version(), model.model_dump(mode="json")
    head = {"format": FORMAT, "format_version": version, "sha256": checksum(content)}
    write_json(path, head | {"model": content})


def load_model(path: Path) -> Model:
    """The model in an ordinary model file, with every part checked. No code in it is run."""
    if not path.exists():
        raise MyobenchError(
            f"{path} does not exist. Make a model with `myobench train`.", kind="no_model"
        )
    if is_skops_model(path):
        raise refusal(path)
    if not path.is_file() or not is_model(path):
        raise MyobenchError(
            f"{path} is not a model file. Give one that `myobench train` wrote.", kind="no_model"
        )
    try:
        stored = json.loads(path.read_bytes())
        version = stored["format_version"]
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise MyobenchError(
                f"{path} has format version {version}, and this myobench reads up to "
                f"{FORMAT_VERSION}. Upgrade myobench.",
                kind="newer_format",
            )
        intact = version in (1, 2, 3) and stored["sha256"] == checksum(stored["model"])
    except MyobenchError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError):
        raise MyobenchError(
            f"{path} is damaged or cut short. {REMEDY}", kind="damaged_model"
        ) from None
    if not intact:
        raise MyobenchError(
            f"{path} was damaged or edited: its checksum is wrong. {REMEDY}", kind="damaged_model"
        )
    try:
        return Model.model_validate(stored["model"])
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, ("model", *first["loc"])))
        problem = f"{key}: {first['msg'].removeprefix('Value error, ').rstrip('.')}"
    except (LookupError, TypeError, OverflowError, MemoryError) as error:
        problem = f"its parts do not fit together ({error})"
    raise MyobenchError(f"{path} is not a valid model. {problem}. {REMEDY}", kind="damaged_model")
