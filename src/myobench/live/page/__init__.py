"""The browser page of `record` and `live`, and its server."""
