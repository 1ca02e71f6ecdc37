#!/usr/bin/env bash
# Checks a model as a Slurm array job with one shard a task, waits, and prints the merged result.
# It exits as `orbcheck check` would. The nodes must share orbcheck, the inputs and RESULT_DIR.
#
# usage: check-slurm.sh SHARDS RESULT_DIR MODEL [PROPERTY_FILE...] [OPTION...]
# sbatch takes its own options from the environment, such as SBATCH_PARTITION and SBATCH_TIMELIMIT.
set -euo pipefail
if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS RESULT_DIR MODEL [PROPERTY_FILE...] [OPTION...]" >&2
  exit 2
fi
shards=$1 results=$2
shift 2

mkdir -p "$results"
rm -f "$results"/shard-*.{json,log}

# A task succeeds unless it meets an error, so that Slurm does not count a violated property as a failure.
sbatch --wait --job-name orbcheck --array "1-$shards" --cpus-per-task "${CPUS_PER_SHARD:-2}" \
  --output "$results/shard-%a.json" --error "$results/shard-%a.log" /dev/stdin "$@" >&2 <<'JOB' || true
#!/bin/sh
orbcheck check "$@" --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --format json
case $? in 0 | 1 | 3) exit 0 ;; *) exit 1 ;; esac
JOB

orbcheck merge "$results"/shard-*.json || {
  code=$?
  ((code != 2)) || echo "The tasks' messages are in $results/shard-*.log" >&2
  exit "$code"
}
