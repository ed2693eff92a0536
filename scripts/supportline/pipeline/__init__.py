"""What the rules of the Snakemake workflow run."""
