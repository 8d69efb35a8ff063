# Snakemake reads this folder by itself.
# A touched file with the same content reruns nothing.
max-checksum-file-size: 1GB
rerun-incomplete: true
rerun-triggers: [mtime, input] # the orders cover parameters and code, imported modules included
scheduler: greedy
quiet: [host, reason]
# Snakemake's default rate. Its scheduler wakes once in each span for every job that has ended, so a
# longer span saves CPU; but a run cannot end until the last span has passed.
max-jobs-per-timespan: 200/2s
