# Choose a partition or an account with SBATCH_PARTITION and SBATCH_ACCOUNT.
cluster: >-
  mkdir -p slurm-logs &&
  sbatch --parsable --no-requeue --job-name=thetacut-{rule} --output=slurm-logs/%j.log
  --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
cluster-status: status.sh
cluster-cancel: cancel.sh
jobs: 100
restart-times: 2
latency-wait: 60
rerun-incomplete: true
keep-going: true
