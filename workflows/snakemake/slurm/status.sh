#!/usr/bin/env bash
# Tells Snakemake whether a Slurm job is running, or ended in success or failed. Without it, a killed job is awaited forever.
set -u
# On a site with several clusters, sbatch prints "id;cluster".
IFS=';' read -r job cluster <<<"$1"

if ! state=$(squeue --noheader --states=all --format=%T --jobs="$job" ${cluster:+"--clusters=$cluster"} 2>&1); then
	# A controller that does not answer says nothing about the job.
	[[ $state == *"Invalid job id"* ]] && state="" || state=UNKNOWN
fi
# With --clusters, squeue names the cluster on a line of its own.
state=$(grep -v '^CLUSTER:' <<<"$state")
# The controller forgets a job some minutes after its end. Accounting, where there is any, does not.
[ -n "$state" ] || state=$(sacct --noheader --allocations --parsable2 --format=State --jobs="$job" ${cluster:+"--clusters=$cluster"} 2>/dev/null)

case $state in
COMPLETED*) echo success ;;
"" | BOOT_FAIL* | CANCELLED* | DEADLINE* | FAILED* | NODE_FAIL* | OUT_OF_MEMORY* | PREEMPTED* | REVOKED* | TIMEOUT*) echo failed ;;
*) echo running ;;
esac
