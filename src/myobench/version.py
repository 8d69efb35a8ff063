"""Apart from `__init__`, which is no part of any job's checksum."""

__version__ = "0.3.0"
