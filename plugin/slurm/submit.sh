#!/usr/bin/env bash
# Fits a sequence as a Slurm job array, and merges the parts once all have succeeded. Prints the two job numbers.
# Slurm's own settings come from its SBATCH_* variables, such as SBATCH_PARTITION. CPUS is the cores for each task.
set -euo pipefail
if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]*$ ]]; then
  echo "usage: $0 'FRAMES_#.vdb' MODEL.skf TASKS [FLAG for fit]..." >&2
  exit 2
fi
here=$(dirname "$(realpath "$0")")
program=$(command -v "${SKEWFIELD:-skewfield}") || { echo "skewfield is not on PATH; set SKEWFIELD" >&2; exit 1; }
input=$(realpath -ms -- "$1") model=$(realpath -ms -- "$2") tasks=$3
mkdir -p "$model.parts"

# Paths go as arguments, never into a script's text or into Slurm's file name patterns.
submit() { sbatch --parsable --chdir="$model.parts" --requeue --open-mode=append "$@" | cut -d';' -f1; }
array=$(submit --job-name=skewfield-fit --array="1-$tasks" --cpus-per-task="${CPUS:-1}" --output=fit-%a.log \
  "$here/task.sh" fit "$(realpath "$program")" "$tasks" "$input" "${@:4}")
merge=$(submit --job-name=skewfield-merge --dependency="afterok:$array" --output=merge.log \
  "$here/task.sh" merge "$(realpath "$program")" "$tasks" "$model")
echo "$array $merge"
