"""Eight leg movements: a MAT file for each subject, with a cued capture of each movement."""

from collections.abc import Iterator
from pathlib import Path

from myobench.datasets.capture import PAUSE, CutCapture, Segment, Stretch
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet

# Samples of BioPatRec's cycle (4 s of contraction, 4 s of pause). The margins leave out the
# onset, the release, and the activity that runs on into the pause.
CYCLE, CYCLES, ACTIVE, QUIET = 16000, 3, (1200, 6800), (11600, 15600)


class BioPatRec(PublicSet):
    def gives_rest(self, index: int) -> bool:
        """Whether the pauses of the capture with this index are repetitions of rest."""
        return index == 0

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        from scipy.io import loadmat

        session = loadmat(path, simplify_cells=True)["recSession"]
        for index, movement in enumerate(session["mov"]):
            segments, labels = [], []
            for name, (start, stop) in {str(movement): ACTIVE, "Rest": QUIET}.items():
                for k in range(CYCLES):
                    span = CYCLE * k + start, CYCLE * k + stop
                    labels.append(Stretch(name, *span, PAUSE if name == "Rest" else ""))
                    if name != "Rest" or self.gives_rest(index):
                        segments.append(Segment(name, k + 1, *span))
            yield CutCapture(
                f"{file.path}: {movement}",
                file.subject,
                file.session,
                self.content(session["tdata"][:, :, index]),
                tuple(segments),
                annotations=tuple(sorted(labels, key=lambda label: label.start)),
            )


PUBLIC = BioPatRec(
    "biopatrec",
    "BioPatRec, 8mov16chLowerLimb; matched by topic to Lendaro, Mastinu, Håkansson and "
    "Ortiz-Catalan, Front. Neurol. 8:470, 2017",
    f"{HOST}/biopatrec/biopatrec/858ed17f446e423f7357b774314f462d45864dbf"
    "/8mov16chLowerLimb/Experiment%201/TBC",
    2000,
    tuple(f"ch{number}" for number in range(1, 9)),
    settings={
        "mains": 50,
        "rest": "Rest",
        "filters": {
            "thesis": {
                "thesis_notch": {"width": 0.8},
                "elliptic": {
                    "passband": [12, 498],
                    "stopband": [8, 502],
                    "ripple_db": 1.1,
                    "attenuation_db": 51,
                },
            }
        },
        "windows": {"lengths": [250, 500, 1000], "step": 250},
    },
    protocols={
        "biopatrec": {
            "windows": {"length": 500, "step": 100},
            "splits": {"kind": "leave_one_out", "by": "repetition"},
        }
    },
)
