"""Released names of `myobench.workflow.checksums`."""


def remember_checksums() -> None:
    """Does nothing: Snakemake itself now reads a large input in pieces."""
