"""The values and the sample sheet behind a table of results."""
