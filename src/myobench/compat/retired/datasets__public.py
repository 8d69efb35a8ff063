"""Released names of `myobench.datasets.public`."""

from myobench.datasets.public import FileGroup

Part = FileGroup
