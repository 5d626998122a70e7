#!/usr/bin/env bats
# One solve: its streams, its exit codes and its options.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# on_terminal COMMAND: what a shell command shows on a terminal of 60 columns.
on_terminal() {
    script --quiet --return --command "stty cols 60; $1" /dev/null </dev/null
}

@test "stdout is the summary on one line, and stderr the verdict" {
    tiny_problem p.json 2
    exits 0 falc solve p.json
    [ "${#lines[@]}" -eq 1 ]
    [ "${#stderr_lines[@]}" -eq 1 ]
    holds '.status == "optimal" and .name == "p" and .output == "p.out" and (.objective | near(2; 1e-4))'
    contains "$stderr" "p: optimal" "p.out"
    same "$(jq -c . p.out/result.json)" "$(jq -c . <<<"$output")"
    same "$(echo p.out/*)" "p.out/result.json p.out/solution.mat p.out/trace.tsv"
}

@test "-v adds the log to stderr alone, and -q leaves only errors there" {
    tiny_problem zero.json 0
    exits 0 falc solve zero.json
    contains "$stderr" "warning: zero: the answer is all zero"
    exits 0 falc solve zero.json -q
    same "$stderr" ""
    holds '.warnings | length == 1'
    refuses absent.json falc solve absent.json -q

    exits 0 falc solve "$ROOT/problems/pcp.json" -v -o out
    [ "${#lines[@]}" -eq 1 ]
    contains "$stderr" "step  outer" "$(printf '\n%7d ' 1)" "$(printf '\n%7d ' "$(jq .iterations <<<"$output")")"
}

@test "a limit exits with 3, and writes the best point" {
    endless_problem hard
    exits 3 falc solve hard/problem.json --max-iter 5
    holds '.status == "iteration_limit" and .iterations == 5'
    contains "$stderr" "--max-iter" "--start hard/problem.out"
    exits 3 falc solve hard/problem.json --time-limit 0.01
    holds '.status == "time_limit"'
    same "$(falc cat hard/problem.out:L | wc -l)" 160
}

@test "a problem without an optimum exits with 4" {
    echo '{"type": "bp", "A": [[1, 2], [1, 2]], "b": [1, 2]}' >apart.json
    exits 4 falc solve apart.json
    holds '.status == "infeasible"'
    echo '{"type": "composite", "variables": {"x": 2},
           "minimize": [{"fn": "linear", "of": "x", "coefficients": [1, 0]}]}' >slope.json
    exits 4 falc solve slope.json
    holds '.status == "unbounded"'
}

@test "bad input exits with 2, prints nothing and leaves no folder" {
    echo '{"type": "pcp", "D": [[1]], "lamda": 1}' >p.json
    refuses lambda falc solve p.json
    same "$output" ""
    same "$(find . -mindepth 1 -type d)" ""
    refuses "D.mat is data, not a problem" falc solve D.mat
}

@test "the options override the solver's keys, and --set any key" {
    echo '{"type": "bp", "A": [[1, 0, 1], [0, 1, 1]], "b": [1, 1], "solver": {"tol": 0.01, "seed": 7}}' >p.json
    exits 0 falc solve p.json --tol 1e-8 --feas-tol=1e-7 --max-iter 1e4 --time-limit 600 --threads 2
    holds '.settings == {tol: 1e-8, feas_tol: 1e-7, max_iter: 10000, time_limit: 600, threads: 2,
                         seed: 7, method: "auto", schedule: "auto"}'
    run --separate-stderr falc solve p.json --schedule paper
    holds '.settings.schedule == "paper"'
    exits 0 falc solve p.json --set 'b=[9, 9]' --set 'b=[3, 3]' --set solver.tol=1e-7
    holds '(.objective | near(3; 1e-6)) and .settings.tol == 1e-7 and .settings.seed == 7'
}

@test "a number on the command line may start with its point" {
    printf '1\n1\n' >.5.csv
    echo '{"type": "bp", "A": [[1, 0, 1], [0, 1, 1]]}' >p.json
    exits 0 falc solve p.json --tol .001 --set delta=.5e-9 --set b=.5.csv
    holds '.settings.tol == 0.001 and (.objective | near(1; 1e-3))'
    exits 0 falc verify p.json
    refuses "must be a number" falc solve p.json --set b=.5.csv --tol .
}

@test "a problem on stdin finds its data in the current folder" {
    printf '4\n4\n' >b.csv
    output=$(falc solve - <<<'{"type": "bp", "A": [[1, 0, 1], [0, 1, 1]], "b": "b.csv"}')
    holds '.name == "stdin" and .output == "stdin.out" and (.objective | near(4; 1e-4))'
    output=$(falc solve - <<<'{"type": "bp", "name": "../up", "A": [[1]], "b": [1]}')
    holds '.name == "../up" and .output == "stdin.out"'
}

@test "--format writes a file a variable, and --print gives the same rows from each" {
    exits 0 falc solve "$ROOT/problems/pcp.json" -o mat --print S
    local rows=$output format
    same "$(awk -F '\t' '{ print NF }' <<<"$rows" | uniq -c | xargs)" "40 48"
    for format in mtx npy csv; do
        exits 0 falc solve "$ROOT/problems/pcp.json" -o $format --format $format --print S
        same "$output" "$rows"
        same "$(falc cat $format/S.$format)" "$rows"
        same "$(falc cat $format:S)" "$rows"
        [ ! -e $format/solution.mat ]
    done
}

@test "--print names the variables before solving, if given none of them" {
    endless_problem hard
    refuses "choose from L, S, U, sigma, V" falc solve hard/problem.json --print X
    [ ! -e hard/problem.out ]
}

@test "--trace has a row a step, as the result's own trace has" {
    exits 0 falc solve "$ROOT/problems/pcp.json" -o out --trace live.tsv
    cmp live.tsv out/trace.tsv
    same "$(tail -n +2 live.tsv | cut -f 1)" "$(seq "$(jq .iterations <<<"$output")")"
    same "$(awk -F '\t' '{ print NF }' live.tsv | uniq)" 12
    exits 0 falc solve "$ROOT/problems/pcp.json" -o out --trace -
    same "$output" "$(<out/trace.tsv)"
    exits 0 falc solve "$ROOT/problems/pcp.json" -o out --trace - --resume
    same "$output" "$(<out/trace.tsv)"
}

@test "--trace is flushed as the solve runs" {
    endless_problem hard
    launch falc solve hard/problem.json --trace live.tsv
    eventually grep -qs $'^2\t' live.tsv
    kill -KILL "$pid"
    ends 137
    same "$(awk -F '\t' '{ print NF }' live.tsv | uniq)" 12
}

@test "--start from the answer saves most steps, even into the same folder" {
    exits 0 falc solve "$ROOT/problems/spcp.json" -o out --format npy
    local cold=$output
    exits 0 falc solve "$ROOT/problems/spcp.json" -o out --start out
    holds "2 * .iterations < ($cold).iterations and (.objective | near(($cold).objective; 2e-4))"
    refuses "--start: out: holds no variable x" falc solve "$ROOT/problems/bp.json" -o bp --start out
    refuses "no such folder" falc solve "$ROOT/problems/bp.json" -o bp --start absent
}

@test "--method falc runs the augmented Lagrangian alone" {
    exits 0 falc solve "$ROOT/problems/pcp.json" -o out --method falc
    holds '.methods == ["falc"] and .settings.method == "falc"'
    refuses "--method" falc solve "$ROOT/problems/pcp.json" -o out --method newton
}

@test "a sweep has a summary, a folder and a block of rows for each value" {
    echo '{"type": "bp", "A": [[1]], "b": [10], "sweep": {"delta": [1, 2, 4]}}' >p.json
    exits 0 falc solve p.json
    same "$(jq -r .output <<<"$output" | xargs)" "p.out/1 p.out/2 p.out/3"
    holds '.sweep.key == "delta" and .sweep.count == 3 and (.objective + .sweep.value | near(10; 1e-3))'
    holds '.sweep.value == 4' p.out/3/result.json
    same "$(cut -f 1-3 p.out/sweep.tsv | xargs)" "index delta status 1 1 optimal 2 2 optimal 3 4 optimal"
    exits 0 falc solve p.json --print x
    same "$(awk '{ printf NF ? "%.0f" : ",", $1 }' <<<"$output")" "9,,8,,6"
}

@test "a sweep starts each value from the one before" {
    exits 0 falc solve "$ROOT/problems/pcp.json" -o out --set 'sweep={"lambda": [0.15, 0.15001]}'
    output=$(jq --slurp . <<<"$output")
    holds '.[1].iterations < .[0].iterations'
}

@test "a sweep exits with its highest code, and goes on after a value without an optimum" {
    echo '{"type": "bp", "A": [[1], [1]], "b": [1, 3], "sweep": {"delta": [0.5, 2]}}' >p.json
    exits 4 falc solve p.json
    same "$(jq -r .status <<<"$output" | xargs)" "infeasible optimal"
}

@test "a terminal gets a bar that fits it and is wiped, and an indented summary" {
    endless_problem hard
    run -3 on_terminal "falc solve hard/problem.json --max-iter 20 --set name=$(printf 'n%.0s' {1..70})"
    contains "$output" $'\r[' "] step 1  gap" "rank" "$(printf '\r%59s\r' '')" $'{\r\n  "version": 1,'
    same "$(tr '\r' '\n' <<<"$output" | awk '/^\[/ { print length }' | uniq)" 59
    run -3 on_terminal "falc solve hard/problem.json --max-iter 20 -q >summary"
    same "$output" ""
}

@test "a terminal gets a bar over a batch" {
    tiny_problem a.json
    tiny_problem b.json
    run -0 on_terminal "falc solve a.json b.json >summaries"
    contains "$output" "] 0/2" "2 problems in"
}
