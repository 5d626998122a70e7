#!/usr/bin/env bats
# problems/slurm-array.sh under a real Slurm; `make slurm-test` provides one.

load ../cli/helpers

queue_is_empty() {
    [ -z "$(squeue --noheader)" ]
}

@test "a cancelled and resubmitted array finishes with nothing lost or done twice" {
    # In sorted order each of three tasks gets four quick problems, a slow one, and four more.
    local number slow
    for number in $(seq 10 21); do
        tiny_problem "set/a$number.json" "$number"
        tiny_problem "set/z$number.json" "$number"
    done
    for slow in m1 m2 m3; do
        endless_problem set/$slow 400
    done

    local submit=(sbatch --parsable "$ROOT/problems/slurm-array.sh" set out --time-limit 8) first
    first=$(SBATCH_ARRAY_INX=1-3 "${submit[@]}")
    for slow in m1 m2 m3; do
        eventually solving out/$slow-problem
    done
    scancel "$first"
    eventually queue_is_empty
    cat "falc-$first"-*.jsonl >first.jsonl
    same "$(jq -r .status first.jsonl | sort | uniq -c | xargs)" "3 interrupted 12 optimal"
    same "$(jq -r .status out/m*/result.json | uniq)" interrupted
    local finished second
    finished=$(stat --format '%n %i %y' out/a*/*)

    second=$(SBATCH_ARRAY_INX=0-1 "${submit[0]}" --cpus-per-task 2 "${submit[@]:1}")
    eventually queue_is_empty
    cat "falc-$second"-*.jsonl >second.jsonl

    # Nothing lost: every problem is reported once, and its result is whole.
    same "$(jq -r .output second.jsonl | sort)" "$(find out -mindepth 1 -maxdepth 1 | sort)"
    same "$(jq -r .status second.jsonl | sort | uniq -c | xargs)" "24 optimal 3 time_limit"
    local result
    for result in out/*; do
        output=$(falc verify -q "$result" || true)
        holds .verified
    done

    # Nothing done twice: finished results are untouched, and the slow ones did not start afresh.
    same "$(stat --format '%n %i %y' out/a*/*)" "$finished"
    same "$(grep -cxFf first.jsonl second.jsonl)" 12
    falc solve set/m1/problem.json -o cold --max-iter 1 || true
    [ "$(sed -n 2p cold/trace.tsv | cut -f 5)" != "$(sed -n 2p out/m1-problem/trace.tsv | cut -f 5)" ]
}
