"""A study's `params.yaml`: its keys, their built-in values, and reading it."""
