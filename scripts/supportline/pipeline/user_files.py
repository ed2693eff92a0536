"""Which settings name a file of the user's.

The Snakefile runs this file on its own, so it imports nothing from the package.
"""

# The keys of a table. All but `path` may also be given once for every table.
FILE_KEYS = ("path", "annotation", "counts", "samples")
