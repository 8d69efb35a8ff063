"""OpenSignals HDF5: a group for each device, with its channels under `raw`."""

from typing import Any

from myobench.readers.assembly import check_size
from myobench.readers.content import Capture
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table


def _members(group: Any) -> dict[str, Any]:
    """Without following links, which may lead to other files."""
    import h5py

    names = group if isinstance(group, h5py.Group) else ()
    return {n: group[n] for n in names if isinstance(group.get(n, getlink=True), h5py.HardLink)}


def devices(file: Any) -> list[Any]:
    groups = _members(file).values()
    return [each for each in groups if "sampling rate" in each.attrs and "raw" in _members(each)]


def _text(dataset: Any, key: str, default: str = "") -> str:
    value = dataset.attrs.get(key, default)
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value)


def read_opensignals(file: Any, options: ReadOptions) -> Capture:
    channels = [
        (device, name, dataset)
        for device in devices(file)
        for name, dataset in sorted(
            _members(device["raw"]).items(), key=lambda e: (len(e[0]), e[0])
        )
        if not (dataset.external or dataset.is_virtual)
    ]
    names = [_text(dataset, "label", name) for _, name, dataset in channels]
    table = device_table("opensignals", names, ["counts"] * len(names))
    for i, (device, _, dataset) in enumerate(channels):
        check_size(dataset.size, 1)
        table.rates[i] = float(device.attrs["sampling rate"])
        sensor = _text(dataset, "sensor")
        if sensor and not sensor.upper().startswith(("RAW", "CUSTOM")):
            table.types[i] = sensor
    return from_signals(table, lambda i: channels[i][2][()], options)
