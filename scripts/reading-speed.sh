#!/usr/bin/env bash
# Times the SMV reader on generated models of two sizes, one ten times the other. A ratio near 10 is linear growth.
# Usage: scripts/reading-speed.sh [ORBCHECK]
set -euo pipefail

orbcheck=${1:-target/release/orbcheck}
model=$(mktemp --suffix .smv)
trap 'rm -f "$model"' EXIT

# Prints a head, then a piece for each number up to the size (with `@` as the number), then a tail.
generate() {
  printf 'MODULE main VAR x : 0..1000000; %s\n' "$2"
  for ((number = 1; number <= $1; number++)); do printf '%s\n' "${3//@/$number}"; done
  printf '%s\n' "$4"
}

# The model ends in a mistake that is found last, so the run stops as soon as all of it has been read.
microseconds() {
  local start message
  { generate "$@" && echo 'INVARSPEC 1'; } >"$model"
  start=${EPOCHREALTIME//[.,]/}
  message=$("$orbcheck" check "$model" 2>&1 || true)
  echo $((${EPOCHREALTIME//[.,]/} - start))
  [[ $message == *'expected a boolean'* ]] || { echo "$message" >&2 && return 1; }
}

measure() {
  local name=$1 small large
  shift
  small=$(microseconds 10000 "$@")
  large=$(microseconds 100000 "$@")
  printf '%-12s %9d %9d %6d\n' "$name" "$((small / 1000))" "$((large / 1000))" "$((large / small))"
}

printf '%-12s %9s %9s %6s\n' shape 'ms, 10^4' 'ms, 10^5' ratio
measure conjunction 'INIT TRUE' '& x != @' ''
measure case 'ASSIGN next(x) := case' 'x = @ : @ - 1;' 'TRUE : 0; esac;'
measure variables '' 'VAR v@ : boolean; ASSIGN next(v@) := !v@;' ''
measure defines 'DEFINE' 'd@ := x > @;' ''
