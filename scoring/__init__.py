"""Everything computed from stored answers. `score` needs no Django settings."""

from scoring.rules.totals import score

__all__ = ["score"]
