#!/usr/bin/env bash
# Checks a model in shards with GNU parallel, and prints the merged result. It exits as `orbcheck check` would.
#
# usage: check-parallel.sh SHARDS RESULT_DIR MODEL [PROPERTY_FILE...] [OPTION...]
# GNU parallel takes its own options from PARALLEL, such as "--sshloginfile hosts --workdir .".
set -euo pipefail
if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 SHARDS RESULT_DIR MODEL [PROPERTY_FILE...] [OPTION...]" >&2
  exit 2
fi
shards=$1 results=$2
shift 2

mkdir -p "$results"
files=()
for ((shard = 1; shard <= shards; shard++)); do
  files+=("$results/shard-$shard.json")
done
rm -f "${files[@]}"

# Each job is one quoted line, so that parallel expands nothing in a file's name. A violated property fails
# its job too: whether a result is missing is for `merge` to say.
for ((shard = 1; shard <= shards; shard++)); do
  printf '%q ' orbcheck check "$@" --shard "$shard/$shards" --format json
  printf '> %q\n' "${files[shard - 1]}"
done | PARALLEL_SHELL=bash parallel || true

orbcheck merge "${files[@]}"
