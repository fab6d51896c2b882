"""What several chapters share for showing results. Each chapter draws its own figures.

`common` has the panels and marks, `diagrams` the clip networks and the valley, and `tables` the
tables of results and of claims. `source` shows code from the package on a page.
"""
