"""A reproducible benchmark for classifying movements from surface EMG."""

from myobench import moved
from myobench.version import __version__

__all__ = ["__version__"]

moved.install()
