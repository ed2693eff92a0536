"""Which columns hold the p-values. `candidates` and `pairs` list readings; `choice` takes some."""
