"""Works results out on demand and stores none. `score` needs no Django settings."""

from scoring.rules.totals import score

__all__ = ["score"]
