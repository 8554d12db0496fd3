"""Everything up to the stored answer. Loads no Django, so the catalogue works anywhere."""
