"""Saved models: training one, calibrating it, and its file."""
