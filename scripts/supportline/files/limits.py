"""Sizes beyond which input is refused. Each is far above real use."""

LINE_BYTES = 2**20
UNPACKED_BYTES = 16 * 2**30
COLUMNS = 10_000
FAMILIES = 1_000
# A wide table is stacked once per p-value column, and a sheet is held as a full rectangle.
STACKED_CELLS = 2_000_000_000
SHEET_CELLS = 200_000_000
BATCH_ROWS = 2**14  # unpacked from a Parquet file at a time
