"""Surveying a user's captures, to propose the settings of a study."""
