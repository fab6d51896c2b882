"""Gymnasium, both ways. These modules need the optional `gymnasium` package."""
