"""Figures and tables: they draw what the other layers compute."""
