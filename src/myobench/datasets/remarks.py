"""What only reading the files reveals. It is stored with the recordings for the audit."""

import json
from collections.abc import Sequence
from dataclasses import dataclass

import xarray as xr

UNREADABLE = "unreadable"


@dataclass(frozen=True)
class Remark:
    """One case of a finding. `file` may also name a subject or a key."""

    kind: str
    file: str
    detail: str
    subjects: Sequence[str] = ()  # those that it cites, if they do not follow from the file


def remarks_of(dataset: xr.Dataset) -> list[Remark]:
    return [Remark(**remark) for remark in json.loads(dataset.attrs["remarks"])]
