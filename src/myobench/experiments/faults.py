"""What does a failing electrode cost, and does calibration without labels undo it?"""

from myobench.errors import UnsupportedError
from myobench.experiments.common.design import Design, Study
from myobench.experiments.common.settings import ExperimentSettings, Recipes
from myobench.experiments.common.summary import summary
from myobench.experiments.common.table import Results, Table, Titled
from myobench.experiments.common.wear_protocol import (
    MEASURES,
    over_folds,
    scores,
    wear_design,
    wear_protocols,
)

KEYS = ["protocol", "recipe", "fault", "adaptation"]
NOTE = (
    "The faults are simulated, on the real calibration and test signal after its filters. A dead "
    "channel is zero. Swapped leads reverse the sign of two channels. Those channels change from "
    "fold to fold. Gain and hum affect every channel; the hum's amplitude is the training signal's "
    "root mean square."
)


class Settings(ExperimentSettings):
    recipes: Recipes = ["recommended"]


def design(study: Study) -> Design:
    protocols = {
        name: protocol
        for name, protocol in wear_protocols(study).items()
        if protocol.calibration != "none" and protocol.splits.subjects == "own"
    }
    if not protocols:
        raise UnsupportedError("it needs a protocol that calibrates within each subject")
    recipes, runner = study.params.experiments.faults.recipes, "myobench.adaptation.runners:faults"
    return wear_design(study, protocols, recipes, runner, mains=study.dataset.mains)


def table(results: Results) -> Table:
    tidy = over_folds(scores(results, "faults"), *KEYS)
    panel, metrics = summary("Mean over subjects under simulated faults (%)", tidy, KEYS, MEASURES)
    return Table(tidy.assign(faults="simulated"), [panel], [NOTE], metrics)


TABLES = {"faults": Titled("Simulated electrode faults", table)}
