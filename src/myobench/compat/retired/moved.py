"""Released names of `myobench.moved`."""

from myobench.compat.importer import install
from myobench.compat.moved import MOVED, OTHERS

__all__ = ["MOVED", "OTHERS", "install"]
