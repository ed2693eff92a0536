"""Grids in, families of tests out. Start at `reader`."""
