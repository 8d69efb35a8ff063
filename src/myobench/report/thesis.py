"""Which tables repeat the thesis. They alone cite it, and have a section of the report."""

THESIS_EXPERIMENTS = (
    *("validation", "channels", "selection", "pca", "kernels"),
    *("splits", "classifiers", "scaling"),
)


def of_the_thesis(experiments: tuple[str, ...]) -> bool:
    """Whether a table that reads these experiments belongs to it."""
    return set(experiments) <= set(THESIS_EXPERIMENTS)
