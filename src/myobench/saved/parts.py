"""What the parts of a saved model have in common: plain arrays, with checked shapes."""

import base64
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    field_validator,
    model_serializer,
)

from myobench.features.catalogue import FEATURES, Entry, expand

OWN_CODE = {"own_code": True}  # the context in which a part may name a caller's own feature
_TYPES = {"float64": "<f8", "float32": "<f4", "int64": "<i8", "int32": "<i4"}


def _array(given: Any) -> np.ndarray:
    if isinstance(given, dict):
        try:
            content = base64.b64decode(given["base64"], validate=True)
            given = np.frombuffer(content, _TYPES[given["type"]]).reshape(given["shape"])
        except (KeyError, TypeError, ValueError):
            raise ValueError("its type, shape and base64 do not describe an array") from None
    if not isinstance(given, np.ndarray) or not np.isfinite(given).all():
        raise ValueError("it is not an array of finite numbers")
    return np.ascontiguousarray(given)


def _floats(array: np.ndarray) -> np.ndarray:
    return array if array.dtype == np.float32 else array.astype(np.float64)


def _positive(array: np.ndarray) -> np.ndarray:
    if (array <= 0).any():
        raise ValueError("its values must be positive")
    return array


def _counts(array: np.ndarray) -> np.ndarray:
    if array.dtype.kind not in "iu" or (array < 0).any():
        raise ValueError("its values must be whole numbers from 0")
    return array.astype(np.int64)


def _narrow(array: np.ndarray) -> np.ndarray:
    if (array > np.iinfo(np.int32).max).any():
        raise ValueError("its values are too large")
    return array.astype(np.int32)


def _encoded(array: np.ndarray) -> dict[str, Any]:
    content = base64.b64encode(array.astype(_TYPES[array.dtype.name]).tobytes())
    return {"type": array.dtype.name, "shape": list(array.shape), "base64": content.decode()}


_Array = Annotated[np.ndarray, PlainValidator(_array), PlainSerializer(_encoded)]
Floats = Annotated[_Array, AfterValidator(_floats)]
Positives = Annotated[Floats, AfterValidator(_positive)]
Counts = Annotated[_Array, AfterValidator(_counts)]
ManyCounts = Annotated[Counts, AfterValidator(_narrow)]  # half the size; since format version 3


def _distinct(names: list[str]) -> list[str]:
    if len(set(names)) < len(names):
        raise ValueError("a name occurs twice")
    return names


Distinct = Annotated[list[str], AfterValidator(_distinct)]
Names = Annotated[Distinct, Field(min_length=1)]


def feature_entries(entries: Any) -> list[dict[str, Any]]:
    """Features with groups and defaults written out, since a later release may change those."""
    return [{"name": spec.name, **spec.options} for spec in expand(entries)]


class ModelPart(BaseModel):
    """A section of a model file: frozen, with no unknown key, and with arrays of checked shapes.

    `AXES` names the axes of each array; `INDEXES` the axis that an array's values count.
    `SINCE` gives the format version that added a field. Such a field is written only if it is set.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    AXES: ClassVar[dict[str, str]] = {}
    INDEXES: ClassVar[dict[str, str]] = {}
    SINCE: ClassVar[dict[str, int]] = {}

    @model_serializer(mode="wrap")
    def _without_unused(self, dump: Any) -> dict[str, Any]:
        content = dump(self)
        return {k: v for k, v in content.items() if k not in self.SINCE or v is not None}

    def format_version(self) -> int:
        """The lowest version that holds this part."""
        used = {key: value for key, value in self if value is not None}
        inner = [part.format_version() for part in used.values() if isinstance(part, ModelPart)]
        return max([1, *inner, *(self.SINCE.get(key, 1) for key in used)])

    @field_validator("features", check_fields=False)
    @classmethod
    def _built_in(cls, entries: list[Entry] | None, info: ValidationInfo) -> list[Entry] | None:
        # Any other name would be an import path, and using it would run code.
        for spec in () if not entries or info.context == OWN_CODE else expand(entries):
            if spec.name not in FEATURES:
                raise ValueError(f"'{spec.name}' is not a built-in feature")
        return entries

    def check(self, sizes: dict[str, int]) -> None:
        """Raise `ValueError` unless axes of one name agree, with each other and with `sizes`."""
        sizes = dict(sizes)
        for field, axes in self.AXES.items():
            if getattr(self, field) is None:
                continue
            shape, names = getattr(self, field).shape, axes.split()
            pairs = zip(names, shape, strict=False)
            if len(shape) != len(names) or any(sizes.setdefault(n, s) != s for n, s in pairs):
                wanted = ", ".join(str(sizes.get(name, name)) for name in names)
                raise ValueError(f"{field} has the shape {shape}, not ({wanted})")
        for field, axis in self.INDEXES.items():
            if (getattr(self, field) >= sizes[axis]).any():
                raise ValueError(f"{field} must lie below {sizes[axis]}")
