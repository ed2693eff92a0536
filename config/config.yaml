# The example: two real experiments. config/README.md explains every key.
tables:
  airway:
    path: config/example/airway_deseq2.csv.gz
    annotation: config/example/human_genes.tsv.gz
  leukaemia: config/example/all_limma.tsv.gz

# These are the defaults. When levels is given, only what it lists is called.
# levels:
#   sl: [0.1, 0.2]
#   sl_adaptive: [0.1, 0.2]
#   bh: [0.05, 0.1]
# pi0: {method: storey, lambda: 0.5}
# plot_formats: [png]
