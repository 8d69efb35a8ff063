"""Three leg exercises: a continuous text capture of each, with no repetitions marked."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from myobench.datasets.capture import CutCapture, Segment, blocks
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import HOST, PublicSet
from myobench.readers.options import ReadOptions

EXERCISES = {"mar": "gait", "pie": "standing flexion", "sen": "seated extension"}
BLOCKS = 4
ANGLE = "knee angle"
GROUPS = {"knee condition": "A", "no knee condition": "N"}  # by the letter after a subject's number


class LowerLimb(PublicSet):
    def label(self, file: str) -> CaptureFile:
        return CaptureFile(file, PurePosixPath(file).stem[:-3])

    def segments(self, exercise: str, samples: int) -> tuple[Segment, ...]:
        """What stands in for the repetitions of one file."""
        return blocks(exercise, samples, BLOCKS)

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        from myobench.readers.capture import read_capture

        # The four muscles and the angle come in one order in every file, under names that vary.
        content = read_capture(path, ReadOptions(rate=self.rate))
        angle = replace(content.others[0], name=ANGLE)
        content = replace(content, channels=self.channels, others=(angle,))
        segments = self.segments(EXERCISES[path.stem[-3:]], len(content.samples))
        yield CutCapture(file.path, file.subject, file.session, content, segments)


# Two of subject 2N's three files are copies of 1N's.
PUBLIC = LowerLimb(
    "lower_limb",
    "Sanchez and Sotelo 2014; UCI EMG dataset in Lower Limb, DOI 10.24432/C5ZW3P",
    f"{HOST}/hb2kang-zz/sEMG_Classification/4b5f4b5cc5e0d0ef0c782ea05f320162ee4535e3/SEMG_DB1",
    1000,
    ("RF", "BF", "VM", "ST"),
    settings={
        "mains": 60,
        "exclude_subjects": ["2N"],
        "groups": {
            "group": {name: [f"{n}{end}" for n in range(1, 12)] for name, end in GROUPS.items()}
        },
        "transitions": {
            "states": ["seated extension", "standing flexion", "gait"],
            "allowed": [[1, 1, 0], [1, 1, 1], [0, 1, 1]],
            "transients": {
                "stand up": ["seated extension", "standing flexion"],
                "sit down": ["standing flexion", "seated extension"],
                "start gait": ["standing flexion", "gait"],
                "stop gait": ["gait", "standing flexion"],
            },
        },
        "windows": {"lengths": [250, 500, 1000], "step": 250},
    },
    protocols={
        "lower_limb": {
            "windows": {"length": 250, "step": 50},
            "splits": {"kind": "first_half", "by": "repetition"},
        }
    },
    spelt_out={
        "RF": "rectus femoris",
        "BF": "biceps femoris",
        "VM": "vastus medialis",
        "ST": "semitendinosus",
    },
)
