"""Families and settings in; hits, summaries, checks and what is drawn out. No I/O."""
