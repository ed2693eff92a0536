"""The paper's experiments, run on the same stats code that calls users' hits."""
