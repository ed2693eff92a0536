# The example: two real experiments, one of them tested with two tools and checked against its
# samples. config/README.md explains every key.
tables:
  airway:
    path: config/example/airway_deseq2.csv.gz
    annotation: config/example/human_genes.tsv.gz
    counts: config/example/airway_counts.tsv.gz
    samples: config/example/airway_samples.tsv
  airway_limma:
    path: config/example/airway_limma.tsv.gz
    annotation: config/example/human_genes.tsv.gz
    counts: config/example/airway_counts.tsv.gz
    samples: config/example/airway_samples.tsv
  leukaemia: config/example/all_limma.tsv.gz

# These are the defaults. When levels is given, only what it lists is called.
# levels:
#   sl: [0.1, 0.2]
#   sl_adaptive: [0.1, 0.2]
#   bh: [0.05, 0.1]
# pi0: {method: storey, lambda: 0.5}
# plot_formats: [png]
