"""From a capture file, in any supported format, to a `Capture`."""
