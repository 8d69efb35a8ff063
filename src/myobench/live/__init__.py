"""Live decisions: the sources of samples, and a saved model deciding as they come."""
