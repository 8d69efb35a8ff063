"""The files of `ninapro_db1`, with the 22 bend sensors of the glove as a continuous target."""

from myobench.datasets.public import FileGroup, ninapro_db1

PLAIN = ninapro_db1.PUBLIC


class Glove(ninapro_db1.NinaProDb1):
    def parts(self) -> list[FileGroup]:
        return PLAIN.parts()


PUBLIC = Glove(
    "glove",
    PLAIN.credit,
    PLAIN.url,
    PLAIN.rate,
    PLAIN.channels,
    settings={
        **{key: value for key, value in PLAIN.settings.items() if key != "rest"},
        "target": ["glove"],
        "windows": {"lengths": [20], "step": 5},
    },
    protocols={
        "glove": {
            "windows": {"length": 20, "step": 5, "through": "captures"},
            "splits": ninapro_db1.SPLITS,
        }
    },
    published_as=PLAIN.name,
)
