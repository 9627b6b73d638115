#!/usr/bin/env bash
# A catcomb search on Slurm. Run with no arguments, this script starts or resumes the search. It
# submits itself as an array of `shard` tasks, and as a `merge` job that waits for them and then
# stops or submits the next round.
# shellcheck disable=SC1003,SC2016,SC2054,SC2154
set -euo pipefail

# SETTINGS

self=$(realpath -- "${BASH_SOURCE[0]:?save this script in a file, and run that}")
cd -- "$cwd"

fail() {
  printf 'error: %s\n' "$1" >&2
  exit 2
}

# Runs catcomb, for which "no" (1) and "a limit came first" (3) are not failures.
run() {
  local status=0
  "$catcomb" "$@" </dev/null || status=$?
  case $status in 0 | 1 | 3) ;; *) return "$status" ;; esac
}

# shard INDEX FLAG...
shard() {
  run "$command" --shard="$1/$shards" --state="$dir/shard-$1.json" "${@:2}" "${search[@]}"
}

# field NAME: the number, truth value or list of numbers that $answer has under NAME.
field() {
  local pattern="[{,]\"$1\":((true|false|[0-9]+)|\\[([0-9,]*)\\])"
  if [[ $answer =~ $pattern ]]; then
    echo "${BASH_REMATCH[2]}${BASH_REMATCH[3]}"
  fi
}

# submit LOG ARGUMENT...
submit() {
  local job output=$dir/$1
  # Slurm takes % and \ in a path for patterns, and its versions differ on how to escape them. So
  # each job opens its own log, and Slurm adds its remarks only where that is safe.
  [[ $dir != *[%\\]* ]] || output=/dev/null
  job=$(sbatch --parsable --job-name=catcomb --requeue --open-mode=append --output="$output" \
    "${sbatch[@]}" "${@:2}") || return
  echo "${job%%;*}"
}

# merge SIZE BEFORE: SIZE is that of the last round, and BEFORE sums up the answer before it.
merge() {
  local size=$1 answer now left bound array job
  answer=$(run merge --json "${merge[@]}" "$dir"/shard-*.json 2>/dev/null) || true
  run merge "${merge[@]}" "$dir"/shard-*.json >"$dir/result.txt" 2>&1 || {
    cat "$dir/result.txt" >&2
    exit 2
  }
  printf '%s\n' "$answer" >"$dir/result.json"

  bound=$(field lower_bound)
  if [ "$(field finished)" = true ] || { [ -n "$last" ] && ((${bound:-0} > last)); }; then
    cat "$dir/result.txt"
    return
  fi
  now=$(cksum <<<"$answer")
  [ "$now" != "$2" ] || fail "the last round made no progress; the shards' logs may say why"

  size=$((${bound:-0} > size ? bound : size))
  left=$(field missing),$(field unfinished)
  left=${left#,}
  left=${left%,}
  # A new size needs every shard, and so does a start, which cannot tell how far each has to go.
  [ -n "$left" ] && [ -n "$2" ] || left=0-$((shards - 1))

  array=$(submit shard-%a.log --array="$left" "$self" shard "$size")
  job=$(submit merge.log --dependency="afterany:$array" "$self" merge "$size" "$now") || {
    scancel "$array"
    exit 2
  }
  echo "$job,$array" >"$dir/jobs"
  [ "$command" = bases ] || printf 'size %s: ' "$size"
  echo "submitted shards $left as job $array, and their merge as job $job"
}

case ${1:-start} in
start)
  command -v sbatch >/dev/null || fail "sbatch was not found; is this a Slurm cluster?"
  mkdir -p -- "$dir"
  if [ -s "$dir/jobs" ] && [ -n "$(squeue --noheader --jobs="$(<"$dir/jobs")" 2>/dev/null)" ]; then
    fail "this search is still in the queue; to stop it: scancel $(<"$dir/jobs")"
  fi
  # This searches nothing, but it refuses a folder that holds another search.
  if [ "$command" = bases ]; then nothing=--timeout=0; else nothing=--max-size=0; fi
  said=$(shard 0 "$nothing" 2>&1) || fail "${said#error: }"
  [ -e "$dir/shard-0.json" ] || fail "the search cannot begin: ${said#error: }"
  merge "$first" ''
  ;;
shard)
  exec >>"$dir/shard-$SLURM_ARRAY_TASK_ID.log" 2>&1
  # Slurm signals every process of a task. This one must stay until catcomb has saved.
  trap true TERM INT
  flags=(--threads="${threads:-${SLURM_CPUS_ON_NODE:-1}}")
  [ "$command" = bases ] || flags+=(--max-size="$2")
  shard "$SLURM_ARRAY_TASK_ID" "${flags[@]}"
  ;;
merge)
  exec >>"$dir/merge.log" 2>&1
  merge "$2" "$3"
  ;;
*) fail "this script takes no arguments" ;;
esac
