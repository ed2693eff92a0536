"""Bytes in, grids of text out: packing, encodings, dialects and workbooks."""
