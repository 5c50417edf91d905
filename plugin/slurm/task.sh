#!/usr/bin/env bash
# One job of submit.sh, in the folder of parts. A task that is requeued goes on from its finished chunks.
set -euo pipefail
step=$1 program=$2 tasks=$3 path=$4

if [[ $step == fit ]]; then
  exec "$program" fit "$path" -o "$SLURM_ARRAY_TASK_ID.skf" --shard "$SLURM_ARRAY_TASK_ID/$tasks" \
    --threads "$SLURM_CPUS_PER_TASK" "${@:5}"
fi
mapfile -t parts < <(seq -f %.0f.skf "$tasks")
"$program" merge "${parts[@]}" -o "$path"
rm -- "${parts[@]}"
