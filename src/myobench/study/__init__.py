"""Making a study folder: its `params.yaml`, and its git, DVC and CI files."""
