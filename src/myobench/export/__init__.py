"""Writing a saved model as C."""
