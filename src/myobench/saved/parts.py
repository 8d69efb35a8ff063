"""What the parts of a saved model have in common: plain arrays, with checked shapes."""

import base64
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    PlainSerializer,
    PlainValidator,
    field_validator,
)

from myobench.features.catalogue import FEATURES, Entry, expand

_TYPES = {"float64": "<f8", "float32": "<f4", "int64": "<i8"}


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


def _encoded(array: np.ndarray) -> dict[str, Any]:
    content = base64.b64encode(array.astype(_TYPES[array.dtype.name]).tobytes())
    return {"type": array.dtype.name, "shape": list(array.shape), "base64": content.decode()}


_Array = Annotated[np.ndarray, PlainValidator(_array), PlainSerializer(_encoded)]
Floats = Annotated[_Array, AfterValidator(_floats)]
Positives = Annotated[Floats, AfterValidator(_positive)]
Counts = Annotated[_Array, AfterValidator(_counts)]


def feature_entries(entries: Any) -> list[dict[str, Any]]:
    """Features with groups and defaults written out, since a later release may change those."""
    return [{"name": spec.name, **spec.options} for spec in expand(entries)]


class ModelPart(BaseModel):
    """A section of a model file: frozen, with no unknown key, and with arrays of checked shapes.

    `AXES` names the axes of each array; `INDEXES` the axis that an array's values count.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    AXES: ClassVar[dict[str, str]] = {}
    INDEXES: ClassVar[dict[str, str]] = {}

    @field_validator("features", check_fields=False)
    @classmethod
    def _built_in(cls, entries: list[Entry] | None) -> list[Entry] | None:
        # Any other name would be an import path, and using it would run code.
        for spec in () if entries is None else expand(entries):
            if spec.name not in FEATURES:
                raise ValueError(f"'{spec.name}' is not a built-in feature")
        return entries

    def check(self, sizes: dict[str, int]) -> None:
        """Raise `ValueError` unless axes of one name agree, with each other and with `sizes`."""
        sizes = dict(sizes)
        for field, axes in self.AXES.items():
            shape, names = getattr(self, field).shape, axes.split()
            pairs = zip(names, shape, strict=False)
            if len(shape) != len(names) or any(sizes.setdefault(n, s) != s for n, s in pairs):
                wanted = ", ".join(str(sizes.get(name, name)) for name in names)
                raise ValueError(f"{field} has the shape {shape}, not ({wanted})")
        for field, axis in self.INDEXES.items():
            if (getattr(self, field) >= sizes[axis]).any():
                raise ValueError(f"{field} must lie below {sizes[axis]}")
