#!/usr/bin/env bash
# Fits a sequence as a Slurm job array, and merges the parts once all have ended. Prints the two job numbers.
# Slurm's own settings come from its SBATCH_* variables, such as SBATCH_PARTITION. CPUS is the cores for each task.
# PARTS, such as 3,7, runs only those parts again before the merge.
set -euo pipefail
refuse() { echo "$*" >&2; exit 2; }
if (($# < 3)) || [[ ! $3 =~ ^[1-9][0-9]{0,8}$ ]]; then
  refuse "usage: $0 'FRAMES_#.vdb' MODEL.skf TASKS [FLAG for fit]..."
fi
here=$(dirname "$(realpath "$0")")
program=$(command -v "${SKEWFIELD:-skewfield}") || { echo "skewfield is not on PATH; set SKEWFIELD" >&2; exit 1; }
program=$(realpath "$program") input=$(realpath -ms -- "$1") model=$(realpath -ms -- "$2") tasks=$3
[[ ${PARTS:-1} =~ ^[1-9][0-9]{0,8}(,[1-9][0-9]{0,8})*$ ]] || refuse "PARTS must be numbers between commas, such as 3,7"
for part in $(tr , ' ' <<< "${PARTS:-}"); do
  ((part <= tasks)) || refuse "PARTS names part $part, and there are only $tasks"
done

# Indices must be below MaxArraySize, and ours start at 1. A cluster may limit their number as well.
config=$(scontrol show config 2> /dev/null) || config=
most=$tasks
[[ $config =~ MaxArraySize\ *=\ *([0-9]+) ]] && most=$((BASH_REMATCH[1] > 0 ? BASH_REMATCH[1] - 1 : 0))
[[ $config =~ max_array_tasks=([0-9]+) ]] && most=$((BASH_REMATCH[1] < most ? BASH_REMATCH[1] : most))
((tasks <= most)) || refuse "This cluster's arrays take at most $most tasks (see MaxArraySize), not $tasks;" \
  "ask for fewer. Nothing was submitted."
mkdir -p "$model.parts"
# Each task stamps its part with this, so that the merge takes none that an earlier run left. PARTS goes on with a run.
[[ ${PARTS:-} ]] || echo "$(date +%s)-$$-$RANDOM" > "$model.parts/run"
run=$(cat "$model.parts/run" 2> /dev/null) || run=

# Paths go as arguments, never into a script's text or into Slurm's file name patterns.
submit() { sbatch --parsable --chdir="$model.parts" --requeue --open-mode=append "$@" | cut -d';' -f1; }
array=$(submit --job-name=skewfield-fit --array="${PARTS:-1-$tasks}" --cpus-per-task="${CPUS:-1}" --output=fit-%a.log \
  "$here/task.sh" fit "$program" "$tasks" "$run" "$input" "${@:4}")
# It runs even if a task fails, so that it can say so and end.
again=$(printf '%q ' "CPUS=${CPUS:-1}" "SKEWFIELD=$program" "$here/submit.sh" "$input" "$model" "${@:3}")
overwrite=()
for flag in "${@:4}"; do [[ $flag != --overwrite ]] || overwrite=(--overwrite); done
merge=$(submit --job-name=skewfield-merge --dependency="afterany:$array" --output=merge.log \
  "$here/task.sh" merge "$program" "$tasks" "$run" "$model" "$again" "${overwrite[@]}") || { scancel "$array"; exit 1; }
echo "$array $merge"
