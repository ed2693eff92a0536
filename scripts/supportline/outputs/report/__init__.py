"""Results in, one offline page out. Nothing here computes a statistic."""
