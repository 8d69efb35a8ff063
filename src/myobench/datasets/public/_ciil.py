"""What the two studies of the CIIL data share: a CSV file for each repetition of five movements."""

from typing import Any, ClassVar

from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST
from myobench.datasets.public._armband import COUNTS, ArmbandSet

CREDIT = (
    "University of New Brunswick, data on context-informed incremental learning, published with "
    "LibEMG; DOI 10.1186/s12984-024-01355-4 and IEEE document 10394393"
)
URL = f"{HOST}/LibEMG/CIILData/b7230dd253b3cd2c2603f5fdeb0c3711551ba19f"
MOVEMENTS = ("hand close", "hand open", "rest", "wrist extension", "wrist flexion")
WINDOWS = {"length": 40, "step": 10}


class Ciil(ArmbandSet):
    """Files are `<study>/<subject>/<session>/.../R_<repetition>_C_<class>.csv`."""

    dtype = "int16"
    details: ClassVar[dict[str, Any]] = COUNTS
    rounds: ClassVar[dict[str, int]]  # each of a subject's folders, and its number of repetitions

    def files_of(self, path: str) -> tuple[str, ...]:
        return tuple(
            f"{path}{folder}/R_{repetition}_C_{movement}.csv"
            for folder, count in self.rounds.items()
            for repetition in range(count)
            for movement in range(len(MOVEMENTS))
        )

    def label(self, file: str) -> CaptureFile:
        _, subject, *folders, name = file.split("/")
        _, repetition, _, movement = name.removesuffix(".csv").split("_")
        # Each folder counts from 0, and a session may have several folders.
        session, earlier = folders[0], 0
        for folder, count in self.rounds.items():
            if folder == "/".join(folders):
                break
            if folder.startswith(f"{session}/"):
                earlier += count
        number = earlier + int(repetition) + 1
        return CaptureFile(file, subject, session, MOVEMENTS[int(movement)], number)
