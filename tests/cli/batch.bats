#!/usr/bin/env bats
# Many problems at once: workers, folders, --resume, --shard and GNU parallel.
# shellcheck disable=SC2154,SC2016 # bats sets output and stderr; $name is jq's

load helpers

# numbered_problems FOLDER COUNT: 01.json, 02.json, ..., each with its number as its optimum.
numbered_problems() {
    local number
    for number in $(seq "$2"); do
        tiny_problem "$1/$(printf %02d "$number").json" "$number"
    done
}

field() {
    jq -r ".$1" <<<"$output" | xargs
}

# solved_anew COMMAND...: how many results it did not take from an earlier run.
solved_anew() {
    "$@" -v 2>&1 >/dev/null | grep -c ' feas_tol ' || true
}

@test "a folder gives the problems below it in order, but nothing hidden and no result" {
    tiny_problem set/b.json
    tiny_problem set/a.json
    tiny_problem set/deep/c.JSON
    tiny_problem set/.hidden/d.json
    tiny_problem set/.e.json
    exits 0 falc solve set
    same "$(field output)" "set/a.out set/b.out set/deep/c.out"
    tiny_problem set/a.out/copy.json
    exits 0 falc solve set
    same "$(field name)" "a b c"
    [ "${#stderr_lines[@]}" -eq 1 ]
    contains "$stderr" "3 problems in" "3 optimal"
    refuses "no problem file" falc solve set/a.out
}

@test "-j prints one whole line a problem, each solved on one thread" {
    numbered_problems set 60
    exits 0 falc solve set -j 4 -o out --set "name=$(printf 'n%.0s' {1..9000})"
    [ "${#lines[@]}" -eq 60 ]
    same "$(jq -r .output <<<"$output" | sort)" "$(seq -f out/%02g 60)"
    holds '.build.threads == 1 and (.objective / (.output[4:] | tonumber) | near(1; 1e-4))'
    exits 0 falc solve set/01.json set/02.json -j 0 --threads 2
    holds '.build.threads == 2'
}

@test "a batch goes on after a failure, counts by status and exits with the highest code" {
    tiny_problem a.json
    echo '{"type": "bp"' >b.json
    echo '{"type": "bp", "A": [[1, 2], [1, 2]], "b": [1, 2]}' >c.json
    exits 4 falc solve c.json b.json absent.json a.json
    same "$(field name)" "c b absent a"
    same "$(field status)" "infeasible error error optimal"
    holds 'select(.status == "error") | .name as $name | .error | startswith($name + ".json")'
    contains "$stderr" "error: b.json" "c: infeasible" "1 optimal, 1 infeasible, 2 errors"
    exits 2 falc solve b.json a.json
}

@test "a problem that crashes its worker does not stop the rest" {
    endless_problem hard
    tiny_problem last.json
    launch falc solve hard/problem.json last.json
    eventually solving hard/problem.out
    kill -KILL "$(pgrep --parent "$pid")"
    ends 1
    same "$(field status)" "error optimal"
    contains "$stderr" "hard/problem.json: its worker was killed by signal 9"
}

@test "no two problems share a result folder" {
    tiny_problem a/p.json 1
    tiny_problem b/p.json 2
    tiny_problem c/b/p.json 3
    tiny_problem a-p.json 4
    tiny_problem q.json 5
    exits 0 falc solve a/p.json b/p.json c/b/p.json a-p.json q.json ./q.json -o out
    same "$(jq -s 'map(.objective | round)' -c out/*/result.json | jq -c sort)" "[1,2,3,4,5]"
    [ "${#lines[@]}" -eq 5 ]
    holds 'select(.name == "q") | .output == "out/q"'
    exits 0 falc solve a b -o short
    same "$(field output)" "short/a-p short/b-p"

    tiny_problem q.JSON
    refuses "would share a result folder" falc solve q.json q.JSON
}

@test "--start gives each problem its namesake of an earlier batch" {
    cp -r "$ROOT/problems" .
    exits 0 falc solve problems/spcp.json problems/bp.json -o first
    exits 0 falc solve problems/spcp.json problems/bp.json problems/pcp.json -o second --start first
    holds "2 * .iterations < $(jq .iterations first/spcp/result.json)" second/spcp/result.json
}

@test "--resume prints the earlier summaries, and touches nothing" {
    numbered_problems set 3
    exits 0 falc solve set -o out
    local first=$output before
    before=$(snapshot out)
    exits 0 falc solve set -o out --resume -j 1
    same "$output" "$first"
    same "$(snapshot out)" "$before"
    contains "$stderr" "3 from an earlier run"
}

@test "--resume solves again after any change to problem, data, settings or result" {
    printf '1\n1\n' >b.csv
    echo '{"type": "bp", "A": [[1, 0, 1], [0, 1, 1]], "b": "b.csv"}' >p.json
    local solve=(falc solve p.json --resume)
    same "$(solved_anew "${solve[@]}")" 1
    same "$(solved_anew "${solve[@]}")" 0

    touch b.csv
    echo '{"b": "b.csv", "description": "the same", "type": "bp", "A": [[1,0,1],[0,1,1.0]]}' >p.json
    same "$(solved_anew "${solve[@]}")" 0

    touch --reference b.csv stamp
    printf '2\n2\n' >b.csv
    touch --reference stamp b.csv
    same "$(solved_anew "${solve[@]}")" 1
    holds '.objective | near(2; 1e-4)' p.out/result.json

    sed -i 's/1\.0/2/' p.json
    same "$(solved_anew "${solve[@]}")" 1
    local option
    for option in --tol=1e-7 --set=delta=0.1 --format=csv; do
        solve+=("$option")
        same "$(solved_anew "${solve[@]}")" 1
        same "$(solved_anew "${solve[@]}")" 0
    done
    rm p.out/x.csv
    same "$(solved_anew "${solve[@]}")" 1
    truncate --size 100 p.out/result.json
    same "$(solved_anew "${solve[@]}")" 1
}

@test "--resume keeps the exit code of a result that was not proved" {
    endless_problem hard
    exits 3 falc solve hard/problem.json --max-iter 3
    exits 3 falc solve hard/problem.json --max-iter 3 --resume
    contains "$stderr" "iteration_limit in an earlier run"
}

@test "--shard takes every Nth problem in sorted order, whatever the order given" {
    numbered_problems set 7
    exits 0 falc solve set --shard 1/3
    same "$(field name)" "01 04 07"
    exits 0 falc solve set/0{7,3,5,1,2,4,6}.json --shard 3/3
    same "$(field name)" "03 06"
    exits 0 falc solve set --shard 8/9
    same "$output" ""
    exits 0 falc solve set/01.json --shard 2/2
    same "$output" ""
}

@test "shards agree on the folders of namesakes" {
    tiny_problem set/a/p.json
    tiny_problem set/b/p.json
    exits 0 falc solve set -o out --shard 2/2
    same "$(field output)" out/b-p
}

@test "the recipe for GNU parallel solves each problem once, and resumes" {
    export PARALLEL_HOME=$PWD
    # shellcheck disable=SC2016 # these must reach falc as they are
    local problems='my {} $set' results='the {1} results'
    numbered_problems "$problems" 10
    exits 0 "$ROOT/problems/gnu-parallel.sh" 3 "$problems" "$results" --set 'name=a b' --tol 1e-7
    same "$(jq -r .output <<<"$output" | sort)" "$(seq -f "$results/%02g" 10)"
    holds '.status == "optimal" and .name == "a b" and .settings.tol == 1e-7'

    local first=$output
    rm -r "$results/04"
    exits 0 "$ROOT/problems/gnu-parallel.sh" 2 "$problems" "$results" --set 'name=a b' --tol 1e-7
    [ "${#lines[@]}" -eq 10 ]
    same "$(grep -vxF "$first" <<<"$output" | jq -r .output)" "$results/04"
}

@test "the recipe for Slurm makes a shard of each task, and refuses an array with gaps" {
    numbered_problems set 5
    export SLURM_ARRAY_TASK_ID=1 SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=2
    exits 0 env SLURM_ARRAY_TASK_COUNT=3 "$ROOT/problems/slurm-array.sh" set out
    same "$(field output)" "out/02 out/05"
    refuses gaps env SLURM_ARRAY_TASK_COUNT=2 "$ROOT/problems/slurm-array.sh" set out
}
