"""One file for each question asked: its settings, its runs and its tables."""
