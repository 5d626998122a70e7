#!/bin/sh
# Solves a folder of problems, or one problem with a grid, as a Slurm job array, one shard a task:
#
#     sbatch --array=1-20 --cpus-per-task=4 slurm-array.sh PROBLEMS RESULTS [SOLVE OPTION]...
#
# Both paths must be shared by the nodes, and falc must be on the PATH. After a cancellation or a
# time limit, submit it again, with any number of tasks: finished problems or cells are skipped, and
# interrupted ones go on from their best point. Each task leaves its summaries in
# falc-JOB-TASK.jsonl and its messages in falc-JOB-TASK.log. A grid's RESULTS/sweep.tsv is whole when
# the last task ends; for a large one, add --keep summary.
#
#SBATCH --job-name=falc
#SBATCH --array=1-8
#SBATCH --output=falc-%A-%a.jsonl
#SBATCH --error=falc-%A-%a.log
set -eu

if [ $# -lt 2 ] || [ -z "${SLURM_ARRAY_TASK_ID:-}" ]; then
    echo "usage: sbatch --array=1-N slurm-array.sh PROBLEMS RESULTS [SOLVE OPTION]..." >&2
    exit 2
fi
problems=$1 results=$2
shift 2

first=${SLURM_ARRAY_TASK_MIN:?}
shard=$((SLURM_ARRAY_TASK_ID - first + 1))
shards=$((SLURM_ARRAY_TASK_MAX - first + 1))
if [ "$shards" -ne "$SLURM_ARRAY_TASK_COUNT" ]; then
    echo "an array with gaps would leave problems out; submit a whole range, as --array=1-N" >&2
    exit 2
fi

# With exec, Slurm's SIGTERM reaches falc itself, which then writes its best points.
exec falc solve --output "$results" --resume --shard "$shard/$shards" \
    --jobs "${SLURM_CPUS_PER_TASK:-1}" "$@" -- "$problems"
