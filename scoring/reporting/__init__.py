"""The annual report. It lays out what the cohort, funnel and rates pages work out."""
