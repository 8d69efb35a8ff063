"""Released names of `myobench.models.postprocessing`."""

from myobench.decisions.codes import REJECTED, decision_codes
from myobench.decisions.steps import ConfidenceRejection, MajorityVote

__all__ = ["REJECTED", "ConfidenceRejection", "MajorityVote", "decision_codes"]
