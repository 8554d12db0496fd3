"""Asks and records. Importing this package loads no Django, so the catalogue works anywhere."""
