"""Makers' text exports. Each file's `describe` knows one header, or returns None for other text."""
