#!/usr/bin/env bash
# One job of submit.sh, in the folder of parts. A task that is requeued goes on from its finished chunks.
set -euo pipefail
step=$1 program=$2 tasks=$3 path=$4

if [[ $step == fit ]]; then
  exec "$program" fit "$path" -o "$SLURM_ARRAY_TASK_ID.skf" --shard "$SLURM_ARRAY_TASK_ID/$tasks" \
    --threads "$SLURM_CPUS_PER_TASK" "${@:5}"
fi
mapfile -t parts < <(seq -f %.0f.skf "$tasks")
missing=()
for part in "${parts[@]}"; do
  [[ -f $part ]] && continue
  missing+=("${part%.skf}")
  echo "Part ${part%.skf} of $tasks is missing; see $PWD/fit-${part%.skf}.log" >&2
done
if ((${#missing[@]})); then
  printf 'Nothing was merged, and the other parts are kept. To run the missing ones again and then merge:\n' >&2
  printf '  env PARTS=%s %s\n' "$(IFS=,; echo "${missing[*]}")" "$5" >&2
  exit 1
fi
"$program" merge "${parts[@]}" -o "$path"
rm -- "${parts[@]}"
