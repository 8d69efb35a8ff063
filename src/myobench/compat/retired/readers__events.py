from myobench.readers.event_files import label_heading, read_events
from myobench.readers.sidecars import MAX_SIDECAR_BYTES, read_rows

__all__ = ["MAX_SIDECAR_BYTES", "label_heading", "read_events", "read_rows"]
