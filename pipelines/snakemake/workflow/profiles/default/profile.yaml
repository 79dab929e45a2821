# Snakemake reads this profile in every run. Options on the command line override it.
retries: 2
rerun-incomplete: true
keep-going: true
show-failed-logs: true
