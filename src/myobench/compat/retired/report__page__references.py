"""Released names of `myobench.report.page.references`."""

from myobench.report.references import REFERENCES, STEPS, THESIS, cited_in

__all__ = ["REFERENCES", "STEPS", "THESIS", "cited_in"]
