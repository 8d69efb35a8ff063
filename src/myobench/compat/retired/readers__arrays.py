from myobench.readers.hdf5 import read_hdf5
from myobench.readers.variables import from_file, refuse_objects

__all__ = ["from_file", "read_hdf5", "refuse_objects"]
