"""Released names that their module no longer has, with their released signatures.

The names of `myobench.a.b` are in `a__b.py`, whether or not that module still exists.
"""
