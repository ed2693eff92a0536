"""Which rows were corrected together.

`groupings` proposes columns by which to split a sheet's rows, `partition` makes one such split, and
`grouper` chooses among them. `halves` joins sheets of up and down genes that are one family.
"""
