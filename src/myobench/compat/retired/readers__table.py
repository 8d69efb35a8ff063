from myobench.readers.from_table import Loader, from_signals
from myobench.readers.from_table import to_capture as to_recording
from myobench.readers.sensors import screen

__all__ = ["Loader", "from_signals", "screen", "to_recording"]
