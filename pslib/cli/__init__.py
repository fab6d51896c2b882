"""The `pslib` command."""
