#!/bin/sh
# Solves one robust PCA on many machines, a share of its long side on each task:
#
#     sbatch --nodes=8 --cpus-per-task=32 slurm-mpi.sh PROBLEM RESULT [SOLVE OPTION]...
#
# PROBLEM is a pcp or spcp whose D is an .npy file. Both it and RESULT must be shared by the nodes,
# and falc-mpi must be on the PATH. After a cancellation or a time limit, submit it again, on any
# number of nodes: it goes on from its last point. Writing that takes longer than Slurm waits after
# a time limit, so the job asks for its SIGTERM five minutes early.
#
#SBATCH --job-name=falc
#SBATCH --ntasks-per-node=1
#SBATCH --signal=TERM@300
#SBATCH --output=falc-%j.jsonl
#SBATCH --error=falc-%j.log
set -eu

if [ $# -lt 2 ] || [ -z "${SLURM_JOB_ID:-}" ]; then
    echo "usage: sbatch --nodes=N slurm-mpi.sh PROBLEM RESULT [SOLVE OPTION]..." >&2
    exit 2
fi
problem=$1 result=$2
shift 2

# srun hands SIGTERM to the ranks and waits for them, where mpirun would kill them a second later.
# This shell outlasts the signal too, since the job ends when it does.
trap : TERM
srun --mpi=pmix --kill-on-bad-exit --cpus-per-task "${SLURM_CPUS_PER_TASK:-1}" \
    falc-mpi solve --output "$result" --resume "$@" -- "$problem"
