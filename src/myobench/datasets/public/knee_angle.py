"""The files of `lower_limb`, whole, with the knee's angle as a continuous target."""

from myobench.datasets.capture import Segment
from myobench.datasets.public import FileGroup, lower_limb

PLAIN = lower_limb.PUBLIC


class KneeAngle(lower_limb.LowerLimb):
    """The angle's sign and zero differ among the files, so each gets a model of its own."""

    def segments(self, exercise: str, samples: int) -> tuple[Segment, ...]:
        return (Segment(exercise, 1, 0, samples),)

    def parts(self) -> list[FileGroup]:
        return PLAIN.parts()


PUBLIC = KneeAngle(
    "knee_angle",
    PLAIN.credit,
    PLAIN.url,
    PLAIN.rate,
    PLAIN.channels,
    settings={
        **{key: PLAIN.settings[key] for key in ("mains", "exclude_subjects", "groups")},
        "target": [lower_limb.ANGLE],
        "windows": {"lengths": [250], "step": 50},
    },
    protocols={
        "knee_angle": {
            "windows": {"length": 250, "step": 50, "through": "captures"},
            "splits": {"by": "time", "each": "capture"},
        }
    },
    spelt_out=PLAIN.spelt_out,
    published_as=PLAIN.name,
)
