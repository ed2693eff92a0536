"""Families and settings in, hits out; and the files that hold them."""
