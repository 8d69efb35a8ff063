"""What only reading the files reveals. It is stored with the recordings for the audit."""

import json
from dataclasses import dataclass

import xarray as xr

UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Remark:
    kind: str
    file: str
    detail: str


def remarks_of(dataset: xr.Dataset) -> list[Remark]:
    return [Remark(**remark) for remark in json.loads(dataset.attrs["remarks"])]
