# snakemake --profile profiles/slurm; see docs/clusters.md. Copy this folder to add your site's
# slurm_account and slurm_partition under default-resources.
executor: slurm
jobs: 100
latency-wait: 60 # seconds that a shared file system may lag
keep-going: true
retries: 1 # with twice the memory and time

# A job uses one thread, so that its results do not depend on the node. More jobs, not more
# threads, make a run faster: lower `subjects_per_job` in params.yaml.
set-threads: {simulate: 1, ingest: 1, audit: 1, filter: 1, features: 1, evaluate: 1, tables: 1}

default-resources: {mem_mb: 1000 * attempt, runtime: 15 * attempt}
set-resources:
  ingest: {mem_mb: 2000 * attempt, runtime: 30 * attempt}
  audit: {mem_mb: 2000 * attempt, runtime: 30 * attempt}
  filter: {mem_mb: 2000 * attempt}
  features: {mem_mb: 2000 * attempt, runtime: 60 * attempt}
  evaluate: {mem_mb: 2000 * attempt, runtime: 240 * attempt} # also for channel_sweep and its kin
  tables: {mem_mb: 1500 * attempt}
  full_tables: {mem_mb: 1500 * attempt}
  wear_tables: {mem_mb: 1500 * attempt}
  use_tables: {mem_mb: 1500 * attempt}
  regression_tables: {mem_mb: 1500 * attempt}
  figures: {mem_mb: 1500 * attempt}
  full_figures: {mem_mb: 1500 * attempt}
  wear_figures: {mem_mb: 1500 * attempt}
  use_figures: {mem_mb: 1500 * attempt}
  regression_figures: {mem_mb: 1500 * attempt}
