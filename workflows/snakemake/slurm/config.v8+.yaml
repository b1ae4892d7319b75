# Snakemake 8 and 9 read this file in the place of config.yaml. They need snakemake-executor-plugin-cluster-generic.
# Choose a partition or an account with SBATCH_PARTITION and SBATCH_ACCOUNT.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p slurm-logs &&
  sbatch --parsable --no-requeue --job-name=thetacut-{rule} --output=slurm-logs/%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobs: 100
retries: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
