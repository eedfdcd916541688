#!/bin/bash
#SBATCH --job-name=ssao-sweep
#SBATCH --array=1-8
#SBATCH --cpus-per-task=2
#SBATCH --output=ssao-sweep-%A-%a.log
#
# One shard of a sweep for each task of a job array. The arguments are those of 'ssao-render sweep', and the
# output folder must be one that all nodes share. The array must be a plain range, such as 1-8 or 0-99.
#
#   job=$(sbatch --parsable --array=1-16 sweep.sbatch scene.obj --vary radius=0.1:1:64 -o sweep/)
#   sbatch --dependency="afterany:$job" --wrap 'ssao-render sweep --merge sweep/'
set -euo pipefail

shard=$((SLURM_ARRAY_TASK_ID - SLURM_ARRAY_TASK_MIN + 1))
# With --resume, a task that was requeued or submitted again goes on where it stopped.
exec "${SSAO_RENDER:-ssao-render}" sweep "$@" --resume \
  --shard "$shard/$SLURM_ARRAY_TASK_COUNT" --threads "${SLURM_CPUS_PER_TASK:-0}"
