"""What the Snakemake workflow runs, and running that workflow for `supportline run`."""
