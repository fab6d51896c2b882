"""What several chapters share for showing results. Each chapter draws its own figures.

`common` has the panels, the marks and the listings of code, `diagrams` the clip networks and the
valley, and `tables` the tables of results and of claims.
"""
