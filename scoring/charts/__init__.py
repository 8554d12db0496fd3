"""Charts for pages and files, with no Django.

Describe a `Chart` once. `layout` turns it into shapes at a given width, and `render` paints those
shapes as SVG, PNG or PDF.
"""
