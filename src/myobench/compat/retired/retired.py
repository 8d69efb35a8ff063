"""Released names of `myobench.retired`."""

from myobench.compat.retired.datasets__layouts import LAYOUTS
from myobench.compat.retired.workflow__fingerprint import fingerprint

__all__ = ["LAYOUTS", "fingerprint"]
