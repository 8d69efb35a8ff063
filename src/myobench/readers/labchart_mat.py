"""LabChart's exports to MATLAB. A block is one stretch between Start and Stop."""

import math
from itertools import accumulate, count, takewhile
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.columns import in_unit
from myobench.readers.content import Capture
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table

_UNLIKE = "The blocks differ in {}. Export blocks of one setting together."


def _texts(variables: dict[str, Any], name: str) -> list[str]:
    return [str(text).strip() for text in np.ravel(variables.get(name, []))]


def read_labchart(variables: dict[str, Any], options: ReadOptions) -> Capture:
    """`data` is one vector; the other arrays, by channel and block, say what lies where in it."""
    titles, data = _texts(variables, "titles"), np.ravel(variables["data"])

    def grid(name: str, default: float = 0) -> np.ndarray:
        given = variables.get(name, np.full(variables["datastart"].shape, default))
        return given.reshape(len(titles), -1)

    starts, stops = grid("datastart").astype(int) - 1, grid("dataend").astype(int)
    rates, filled = grid("samplerate"), starts >= 0
    if stops.max() > len(data):
        raise MyobenchError("It holds fewer values than `dataend` says. Export it again.")
    spelt = [*_texts(variables, "unittext"), ""]
    units = [[spelt[max(int(k), 0) - 1] for k in row] for row in grid("unittextmap")]
    first = filled.argmax(axis=1)
    table = device_table("labchart", titles, [row[k] for row, k in zip(units, first, strict=True)])
    table.emg = table.others = np.flatnonzero(filled.any(axis=1)).tolist()
    table.rates = {i: float(rates[i, first[i]]) for i in table.emg}
    seconds = (np.where(filled, stops - starts, 0) / np.where(filled, rates, 1)).max(axis=0)
    begins = [0, *accumulate(seconds.tolist())]
    ticks = np.ravel(variables.get("tickrate", rates.max(axis=0)))
    words = _texts(variables, "comtext")
    for _, block, tick, _, text in np.reshape(variables.get("com", []), (-1, 5)).astype(int):
        table.marks.append((words[text - 1], begins[block - 1] + tick / ticks[block - 1], math.nan))
    scales, offsets = grid("scaleunits", 1), grid("scaleoffset")  # of an export in 16 bits

    def signal(i: int) -> np.ndarray:
        own = np.flatnonzero(filled[i])
        if len({rates[i, block] for block in own}) != 1:
            raise MyobenchError(_UNLIKE.format(f"the rate of '{titles[i]}'"))
        edges = [round(time * table.rates[i]) for time in begins]
        values = np.full(edges[-1], np.nan)
        for block in own:
            part = data[starts[i, block] : stops[i, block]][: edges[block + 1] - edges[block]]
            part = (part + float(offsets[i, block])) * scales[i, block]
            part = in_unit(part, units[i][block], units[i][own[0]])
            values[edges[block] : edges[block] + len(part)] = part
        if titles[i] != options.label_column:
            table.breaks = edges[1:-1]
        return values

    return from_signals(table, signal, options)


def read_simple(variables: dict[str, Any], options: ReadOptions) -> Capture:
    """The simple form has arrays for each block, with all channels at one rate."""
    blocks = list(takewhile(lambda k: f"data_block{k}" in variables, count(1)))
    times = [np.ravel(variables[f"ticktimes_block{k}"]) for k in blocks]
    data = [
        variables[f"data_block{k}"].reshape(-1, len(own))
        for k, own in zip(blocks, times, strict=True)
    ]
    rates = [float(f"{(len(own) - 1) / (own[-1] - own[0]):.7g}") for own in times]
    headers = [
        [_texts(variables, f"{key}_block{k}") for key in ("titles", "units")] for k in blocks
    ]
    if len(set(rates)) > 1 or any(titles != headers[0][0] for titles, _ in headers):
        raise MyobenchError(_UNLIKE.format("their channels or rate"))
    table = device_table("labchart", headers[0][0] or [""] * len(data[0]), headers[0][1])
    begins = [0, *accumulate(map(len, times))]
    table.rate, table.breaks = rates[0], begins[1:-1]
    for k, begin in zip(blocks, begins, strict=False):
        ticks = np.ravel(variables.get(f"comtick_block{k}", []))
        for tick, text in zip(ticks, _texts(variables, f"comtext_block{k}"), strict=False):
            table.marks.append((text, (begin + tick - 1) / rates[0], math.nan))

    def signal(i: int) -> np.ndarray:
        units = [own[i] if i < len(own) else "" for _, own in headers]
        pairs = zip(data, units, strict=True)
        return np.concatenate([in_unit(block[i], unit, units[0]) for block, unit in pairs])

    return from_signals(table, signal, options)
