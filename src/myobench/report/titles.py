"""What a table is called."""

from myobench.experiments.catalogue import TABLES


def table_title(name: str, continuous: bool) -> str:
    """A table that serves both kinds of target is titled by the score that it then holds."""
    title = TABLES[name].title
    return title.replace("Accuracy", "R²") if continuous else title
