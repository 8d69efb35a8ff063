"""The Python interface: the workflow's steps in memory. `myobench` itself exports the names."""
