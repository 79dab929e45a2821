executor: slurm
jobs: 100
latency-wait: 60
# Set what your cluster needs. Scratch files are fastest on a disk of the node.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
#   tmpdir: "'/local/scratch'"
