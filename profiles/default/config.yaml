# Snakemake reads this folder by itself.
# A touched file with the same content reruns nothing.
max-checksum-file-size: 1GB
rerun-incomplete: true
rerun-triggers: [mtime, input] # the orders cover parameters and code, imported modules included
scheduler: greedy
quiet: [host, reason]
