"""Released names of `myobench.report.page.methods`."""

from collections.abc import Mapping, Sequence

from myobench.config.arms import Arm
from myobench.report.figures.material import Material
from myobench.report.page.other_methods import recipes_in_words
from myobench.report.wording import count
from myobench.version import __version__


def tested_subjects(material: Material) -> list[str]:
    """The subjects that are not excluded."""
    return material.subjects


def methods(
    material: Material,
    arms: Mapping[str, Sequence[Arm]],
    remarks: Mapping[str, Sequence[str]],
    versions: Mapping[str, str],
) -> list[str]:
    """Paragraphs on the data, the recipes, each experiment that ran, and the software."""
    audit, ran = material.audit, [name for name, own in arms.items() if own]
    used = {arm.condition["recipe"] for name in ran for arm in arms[name]}
    recipes = recipes_in_words(material).items()
    software = ", ".join(f"{package} {version}" for package, version in versions.items())
    return [
        f"The {'simulated ' if material.simulated else ''}recordings hold "
        f"{count(len(audit['movements']), 'movement')} of "
        f"{count(len(material.subjects), 'subject')}, on "
        f"{count(len(audit['channels']), 'channel')} at {audit['sampling_rate']:g} Hz.",
        *(f"Recipe “{name}”. {words}" for name, words in recipes if name in used),
        *(f"Experiment “{name}”. {' '.join(remarks[name])}" for name in ran),
        f"The analysis ran in myobench {__version__} ({software}).",
    ]
