#!/bin/bash
# One job on several nodes:  sbatch slurm_mpi.sh big.m small.m eps,s,t
# After a time-out, submit the same line again: finished cells come from the journal.
#SBATCH --ntasks=64
#SBATCH --mem-per-cpu=4G
#SBATCH --time=12:00:00
#SBATCH --signal=TERM@60
set -euo pipefail

srun --mpi=pmix linapart decompose "$1" -o "$2" -v "$3" --mpi --resume --check --max-memory 3G --report "$2.report.jsonl"
