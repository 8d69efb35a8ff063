"""The files of `biopatrec`, with rest taken from the pauses of all eight recordings."""

from myobench.datasets.public import FileGroup, biopatrec

PLAIN = biopatrec.PUBLIC


class BioPatRecPauses(biopatrec.BioPatRec):
    def parts(self) -> list[FileGroup]:
        return PLAIN.parts()

    def gives_rest(self, index: int) -> bool:
        return True


PUBLIC = BioPatRecPauses(
    "biopatrec_pauses",
    PLAIN.credit,
    PLAIN.url,
    PLAIN.rate,
    PLAIN.channels,
    settings=PLAIN.settings,
    protocols={"biopatrec_pauses": PLAIN.protocols["biopatrec"] | {"calibration": "none"}},
    published_as=PLAIN.name,
)
