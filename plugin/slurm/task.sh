#!/usr/bin/env bash
# One job of submit.sh, in the folder of parts. A task that is requeued goes on from its finished chunks.
set -euo pipefail
step=$1 program=$2 tasks=$3 run=$4 path=$5
missed=3

if [[ $step == fit ]]; then
  part=$SLURM_ARRAY_TASK_ID status=0
  # A fit that misses its target would leave an older part in its place.
  rm -f "$part.run" "$part.skf"
  "$program" fit "$path" -o "$part.skf" --shard "$part/$tasks" --threads "$SLURM_CPUS_PER_TASK" "${@:6}" &
  trap 'kill $! 2> /dev/null; wait; exit $missed' TERM
  wait $! || status=$?
  if ((status == 0 || status == missed)) && [[ -f $part.skf ]]; then echo "$run" > "$part.run"; fi
  exit $status
fi
mapfile -t parts < <(seq -f %.0f.skf "$tasks")
missing=()
for part in "${parts[@]%.skf}"; do
  [[ -f $part.skf && $(cat "$part.run" 2> /dev/null) == "$run" ]] && continue
  missing+=("$part")
  echo "Part $part of $tasks is missing, or is another run's; see $PWD/fit-$part.log" >&2
done
if ((${#missing[@]})); then
  printf 'Nothing was merged, and the other parts are kept. To run the missing ones again and then merge:\n' >&2
  printf '  env PARTS=%s %s\n' "$(IFS=,; echo "${missing[*]}")" "$6" >&2
  exit 1
fi
"$program" merge "${parts[@]}" -o "$path" "${@:7}"
rm -f -- "${parts[@]}" "${parts[@]/%.skf/.run}"
