# Add your cluster's names: --default-resources slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 100
local-cores: 1
# Each retry doubles the memory and the time that a job asks for.
retries: 2
latency-wait: 60
rerun-incomplete: true
show-failed-logs: true
# A table's short steps share one job. Reading stays outside, because a failed group loses all its
# outputs and bad input must not cost earlier results.
groups:
  estimate_pi0: table
  call_hits: table
  call_stable_hits: table
  draw_plots: table
  export_lists: table
