"""Released names of `myobench.saved.parts`, which was `myobench.export.parts`."""

from myobench.saved.parts import ModelPart

Part = ModelPart
