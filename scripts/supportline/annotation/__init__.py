"""Gene symbols, types, descriptions and positions for a table's ids."""
