"""Fitting a trained recipe to a new placement of the electrodes, with or without labels."""
