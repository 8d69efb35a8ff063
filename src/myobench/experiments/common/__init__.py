"""What several experiments are built from."""
