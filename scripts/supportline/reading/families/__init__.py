"""Which rows were corrected together: the groups of a sheet, copies of rows, and halves."""
