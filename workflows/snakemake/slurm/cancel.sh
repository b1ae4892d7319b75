#!/usr/bin/env bash
# Cancels Slurm jobs, each given as sbatch printed it: "id", or "id;cluster".
set -u
for printed in "$@"; do
	IFS=';' read -r job cluster <<<"$printed"
	scancel ${cluster:+"--clusters=$cluster"} "$job"
done
