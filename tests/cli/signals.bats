#!/usr/bin/env bats
# Interrupts, kills and closed pipes.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

is_gone() {
    [[ $(ps -o state= -p "$1") =~ ^Z?$ ]]
}

# The objective after the first step of a solve, over that of the summary given.
first_objective_over() {
    awk -F '\t' -v last="$(jq .objective <<<"$1")" 'NR == 2 { print $5 / last }' "$2"
}

@test "SIGINT, SIGTERM and SIGHUP write the best point as interrupted" {
    endless_problem hard
    local signal
    for signal in INT TERM HUP; do
        launch env --default-signal falc solve hard/problem.json -o $signal
        eventually solving $signal
        kill -$signal "$pid"
        ends $((128 + $(kill -l $signal)))
        holds '.status == "interrupted"'
        contains "$stderr" "go on with --start $signal"
        exits 3 falc verify $signal
        holds '.verified and .status == "interrupted"'
    done
}

@test "under nohup a hangup changes nothing" {
    endless_problem hard
    launch nohup falc solve hard/problem.json
    eventually solving hard/problem.out
    kill -HUP "$pid"
    kill -TERM "$pid"
    ends 143
}

@test "--start and --resume go on from an interrupted point" {
    endless_problem hard
    launch falc solve hard/problem.json --trace cold.tsv
    eventually grep -qs $'^60\t' cold.tsv
    kill -TERM "$pid"
    ends 143
    local interrupted=$output
    output=$(first_objective_over "$interrupted" cold.tsv)
    holds 'near(1; 0.02) | not'

    exits 3 falc solve hard/problem.json --start hard/problem.out -o started --max-iter 1
    output=$(first_objective_over "$interrupted" started/trace.tsv)
    holds 'near(1; 0.02)'

    launch falc solve hard/problem.json --resume --trace resumed.tsv
    eventually grep -qs $'^2\t' resumed.tsv
    kill -TERM "$pid"
    ends 143
    output=$(first_objective_over "$interrupted" resumed.tsv)
    holds 'near(1; 0.02)'
}

@test "a second signal exits at once, and leaves the earlier result" {
    tiny_problem p.json
    falc solve p.json
    local before
    before=$(snapshot p.out)
    mkfifo unread # opening it holds the program up for good
    launch falc solve p.json --trace unread
    eventually test -d .p.out.partial-0
    kill -TERM "$pid"
    sleep 0.2
    run ! is_gone "$pid"
    eventually eval "kill -TERM $pid; is_gone $pid"
    ends 143
    same "$(snapshot p.out)" "$before"
}

@test "an interrupted solve does not replace a proved result of the same problem" {
    endless_problem hard
    launch falc solve hard/problem.json -o out
    eventually solving out
    kill -TERM "$pid"
    ends 143
    # No solve of this problem ends, so the proof is feigned.
    sed -i 's/"interrupted"/"optimal"/' out/result.json
    local before
    before=$(snapshot out)
    launch falc solve hard/problem.json -o out
    eventually solving out
    kill -TERM "$pid"
    ends 143
    holds '.status == "interrupted"'
    contains "$stderr" "the proved result of an earlier run stays in out"
    same "$(snapshot out)" "$before"
}

@test "an interrupted sweep keeps the values that it finished" {
    endless_problem hard
    launch falc solve hard/problem.json -o out --set 'sweep={"solver.tol": [0.1, 1e-14, 0.1]}'
    eventually test -e .out.partial-0/2/trace.tsv
    kill -TERM "$pid"
    ends 143
    same "$(jq -r .status <<<"$output" | xargs)" "optimal interrupted"
    same "$(echo out/*)" "out/1 out/2 out/sweep.tsv"
}

@test "an interrupted batch saves what is running, and starts no more" {
    endless_problem set/a
    endless_problem set/b
    tiny_problem set/c.json
    launch falc solve set -j 2 -o out
    eventually solving out/a-problem
    eventually solving out/b-problem
    kill -TERM "$pid"
    ends 143
    same "$(jq -r .status <<<"$output" | xargs)" "interrupted interrupted"
    contains "$stderr" "2 interrupted; 1 left for --resume"
    same "$(find out -mindepth 1 -maxdepth 1 | sort | xargs)" "out/a-problem out/b-problem"
}

@test "the workers of a killed batch die with it" {
    endless_problem hard
    launch falc solve hard
    eventually solving hard/problem.out
    local worker
    worker=$(pgrep --parent "$pid")
    kill -KILL "$pid"
    ends 137
    eventually is_gone "$worker"
    [ ! -e hard/problem.out ]
}

@test "a closed pipe ends a trace quietly, and writes no result" {
    endless_problem hard
    exits 141 bash -o pipefail -c 'falc solve hard/problem.json --trace - | head -n 2'
    same "$stderr" ""
    same "$(find hard -mindepth 1 -type d)" ""
}

@test "a closed pipe ends --print, cat and a batch quietly, even if SIGPIPE is ignored" {
    falc generate pcp --rows 150 -o big
    local number command
    for number in $(seq 200); do
        tiny_problem "set/$number.json"
    done
    for command in 'solve big/problem.json --print L' 'cat big/problem.out:L' 'solve set -j 2'; do
        exits 141 bash -o pipefail -c "trap '' PIPE; falc $command | head -c 1"
        same "$stderr" ""
    done
    exits 0 falc verify big/problem.json
}
