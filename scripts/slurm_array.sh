#!/bin/bash
# A job array, and a job that merges its parts. Run it on a login node:  ./slurm_array.sh big.m small.m eps,s,t 16
# After a time-out, run the same line again: finished parts are kept, and the others resume.
#SBATCH --cpus-per-task=8
#SBATCH --mem-per-cpu=4G
#SBATCH --time=12:00:00
#SBATCH --signal=B:TERM@60
set -euo pipefail
input=$1 output=$2 variables=$3 shards=$4

if [ -n "${SLURM_ARRAY_TASK_ID:-}" ]; then
  part=$output.parts/$SLURM_ARRAY_TASK_ID.part
  [ -e "$part" ] && [ ! -e "$part.journal" ] && exit 0
  exec linapart decompose "$input" -v "$variables" --shard "$SLURM_ARRAY_TASK_ID/$shards" -o "$part" --resume --check
elif [ "${5:-}" = merge ]; then
  exec linapart merge "$output".parts/*.part -o "$output"
fi

mkdir -p "$output.parts"
array=$(sbatch --parsable --array="1-$shards" "$0" "$@")
sbatch --dependency="afterany:${array%%;*}" --cpus-per-task=1 "$0" "$@" merge
