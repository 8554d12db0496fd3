"""Text messages. Settings are checked with this package, so it imports no models."""
