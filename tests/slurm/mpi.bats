#!/usr/bin/env bats
# problems/slurm-mpi.sh under a real Slurm; `make slurm-test` provides one.

load ../cli/helpers

export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_mpi_yield_when_idle=1

queue_is_empty() {
    [ -z "$(squeue --noheader)" ]
}

# cancel_at STEP TASKS: submits the endless problem, and cancels it after that step. Sets $output.
cancel_at() {
    local job
    job=$(sbatch --parsable --ntasks-per-node "$2" "$ROOT/problems/slurm-mpi.sh" endless.json out \
        --threads 1 --trace "steps-$2.tsv")
    eventually grep -qs "^$1" "steps-$2.tsv" || fail "$(cat "falc-$job.log")"
    scancel "$job"
    eventually queue_is_empty
    output=$(<"falc-$job.jsonl")
    holds ".status == \"interrupted\" and .build.ranks == $2"
}

@test "a cancelled solve keeps its point, and goes on from there on other tasks" {
    "$PYTHON" "$ROOT/tests/mpi/problems.py" write endless
    cancel_at 50 3
    local reached
    reached=$(jq .objective <<<"$output")
    cancel_at 1 2
    awk -v reached="$reached" 'NR == 2 { exit !($5 < 1.01 * reached && $5 > 0.99 * reached) }' steps-2.tsv
    exits 3 falc verify out
    holds .verified
}
