import re

from myobench.readers.event_files import label_heading, read_events
from myobench.readers.sidecars import MAX_SIDECAR_BYTES, read_rows

ABOUT_EVENTS = re.compile(r"No event has|\d+ event\(s\)")

__all__ = ["MAX_SIDECAR_BYTES", "label_heading", "read_events", "read_rows"]
