"""BIOPAC's AcqKnowledge files, through bioread."""

import math
import re
from pathlib import Path
from typing import Any

from myobench.errors import MyobenchError
from myobench.readers.assembly import check_size
from myobench.readers.content import Capture
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table


def read_acq(path: Path, options: ReadOptions) -> Capture:
    from bioread.reader import Reader

    with path.open("rb") as file:
        reader = Reader.read_headers(file)
        content = reader.datafile
        if content is None or reader.read_errors:
            raise ValueError("; ".join(map(str, reader.read_errors)))
        channels = content.channels
        check_size(sum(channel.point_count for channel in channels), 1)
        stored = sum(channel.point_count * channel.sample_size for channel in channels)
        if stored > path.stat().st_size * (1000 if content.is_compressed else 1):
            raise EOFError("it is shorter than its header says")
        table = device_table("acq", [c.name for c in channels], [c.units for c in channels])
        table.rates = {i: float(channel.samples_per_second) for i, channel in enumerate(channels)}
        pauses = []
        for marker in content.event_markers or ():
            seconds = marker.sample_index / content.samples_per_second
            is_segment = re.fullmatch(r"Segment \d+\b.*", marker.text or "")
            if marker.type_code == "apnd" or is_segment:  # the recording was resumed here
                pauses.append(seconds)
            if marker.text and not is_segment:
                table.marks.append((marker.text, seconds, math.nan))

        def signal(i: int) -> Any:
            file.seek(0)
            reader = Reader.read(file, [i])
            if reader.read_errors:
                raise MyobenchError(f"It is damaged ({reader.read_errors[0]}). Copy it again.")
            if table.names[i] != options.label_column:
                table.breaks = [round(seconds * table.rates[i]) for seconds in pauses]
            return reader.datafile.channels[i].data

        return from_signals(table, signal, options)
