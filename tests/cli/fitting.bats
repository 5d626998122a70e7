#!/usr/bin/env bats
# Regressions, completions and their paths, through every command.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

numpy_agrees() {
    "$PYTHON" "$BATS_TEST_DIRNAME/fitting.py" "$1"
}

# houses COMMAND OPTION...: on the example's regression, with a short path and its result in out.
houses() {
    falc "$1" "$ROOT/problems/regression.json" -o out --set path.count=8 --set path.folds=3 "${@:2}"
}

# labels NAME: the first column of an output.
labels() {
    falc cat "out:$1" --labels | tail -n +2 | cut -f 1 | xargs
}

@test "an elastic net's path, errors and choice are those of coordinate descent" {
    numpy_agrees dense_regression
    numpy_agrees sparse_regression
}

@test "a path on which signs hold every entry at 0 is proved" {
    numpy_agrees nothing_pulls
}

@test "a standardised completion's path and errors are those of soft-impute" {
    numpy_agrees imputation
}

@test "predictions follow the lines of their triplets, and strangers get the offsets" {
    numpy_agrees ratings
}

@test "triplets may be transposed, cut, or have their columns in another order" {
    printf '%s\n' user,film,stars,fold 1,1,5,1 1,2,1,2 2,1,4,2 2,3,2,1 3,2,2,1 3,3,3,2 3,1,5,1 >m.csv
    printf '%s\n' user,film 1,3 2,2 2,1 >wanted.csv
    printf '%s\n' film,user 3,1 2,2 1,2 >crossed.csv
    echo '{"type": "completion", "M": {"file": "m.csv", "triplets": true}, "solver": {"tol": 1e-9},
        "predict": {"file": "wanted.csv", "triplets": true}, "path": {"count": 4, "folds": "m.csv:fold"}}' >p.json
    predicted() {
        falc solve p.json -q --print predicted "$@" | xargs printf '%.3f '
    }
    local plain
    plain=$(predicted)
    same "$(predicted --set predict.file=crossed.csv)" "$plain"
    same "$(predicted --set M.transpose=true)" "$plain"
    same "$(predicted --set M.transpose=true --set predict.transpose=true --set 'predict.triplets=[1, 2]')" "$plain"
    exits 0 falc solve p.json --set 'M.rows=[1, 3]'
}

@test "the outputs of a regression carry the names of the columns" {
    houses solve
    for name in x x_path column_scales; do
        same "$(labels "$name")" "area rooms age floors garden district=hill district=port"
    done
    same "$(falc cat out:path --labels | head -n 1 | xargs)" "penalty objective gap size cv_error cv_spread"
}

@test "so do those of a completion, and its warnings" {
    printf 'day,rain,sun,wind\nMon,1,,\nTue,2,4,\nWed,3,7,\n' >t.csv
    echo '{"type": "completion", "M": "t.csv", "standardize": true, "penalty": 0.1}' >p.json
    exits 0 falc solve p.json -o out
    contains "$stderr" "column 'wind' is never observed"
    for name in X filled U row_offsets; do
        same "$(labels "$name")" "Mon Tue Wed"
    done
    for name in V column_offsets column_scales; do
        same "$(labels "$name")" "rain sun wind"
    done
}

@test "the seed deals the folds" {
    houses solve --print path >first
    houses solve --print path | cmp - first
    houses solve --print path --set solver.seed=1 >second
    same "$(cut -f 1 second)" "$(cut -f 1 first)"
    [ "$(cut -f 5 second)" != "$(cut -f 5 first)" ]
}

@test "folds may be a column of the table, with or without the rows that are dropped" {
    printf 'a,b,fold\n1,2,1\n2,3,2\n,9,\n3,7,1\n4,8,2\n5,9,1\n' >t.csv
    echo '{"type": "bp", "A": "t.csv:a", "b": "t.csv:b", "drop_missing": true, "path": {"count": 4}}' >p.json
    falc solve p.json --print path --set path.folds=t.csv:fold >whole
    falc solve p.json --print path --set 'path.folds=[7, 3, 7, 3, 7]' | cmp - whole
}

@test "folds may be named by words" {
    printf 'a,b,site\n1,2,x\n2,3,y\n3,7,z\n4,8,y\n5,9,x\n6,9,z\n' >t.csv
    echo '{"type": "bp", "A": "t.csv:a", "b": "t.csv:b", "path": {"count": 4, "folds": [1, 2, 3, 2, 1, 3]}}' >p.json
    falc solve p.json --print path >numbered
    falc solve p.json --print path --set 'path.folds={"file": "t.csv:site", "categories": ["site"]}' | cmp - numbered
}

@test "a column that lies wholly in a fold does not drown the error" {
    echo '{"type": "completion", "standardize": true, "path": {"count": 3, "folds": 2},
           "M": [[1, 2, 1e9], [2, 4, null], [3, 6, null], [4, 9, null], [5, 9, null], [6, 13, null]]}' >p.json
    exits 0 falc solve p.json --print path
    same "$(awk '$5 > 100' <<<"$output")" ""
}

@test "check tells of a path, and solves nothing" {
    exits 0 falc check "$ROOT/problems/regression.json"
    contains "$output" "a path of 100 penalties and 10 folds" intercept
    echo '{"type": "bp", "shape": [1000000], "b": 1, "A": {"op": "select", "indices": [1], "of": "x"}}' >p.json
    exits 0 falc check p.json --set 'path={"count": 100}'
    (($(grep -oP '[0-9]+(?= MB beyond)' <<<"$output") > 800)) || contains "$output" "GB beyond"
}

@test "verify passes a path in every format, and notices each altered output" {
    for format in mat npy mtx csv; do
        houses solve --format "$format"
        exits 0 falc verify out
    done
    cp -r out whole
    for name in path x_path intercept_path column_scales; do
        awk -F, -v OFS=, 'NR == 1 { $1 += 1 } 1' "whole/$name.csv" >"out/$name.csv"
        exits 3 falc verify out
        cp "whole/$name.csv" out
    done
    jq '.penalty *= 1.0001' whole/result.json >out/result.json
    exits 3 falc verify out
}

@test "verify notices altered offsets, filled cells and loadings" {
    local example name
    for example in imputation:filled imputation:column_offsets imputation:X components:explained components:loadings; do
        name=${example#*:}
        falc solve -q "$ROOT/problems/${example%:*}.json" -o out --format csv
        exits 0 falc verify out
        sed -i '1s/^[^,]*/0.25/' "out/$name.csv"
        exits 3 falc verify out
    done
}

@test "a path that meets a limit is not optimal, and keeps what it reached" {
    exits 3 falc solve "$ROOT/problems/imputation.json" -o out --max-iter 150
    holds '.status == "iteration_limit" and .iterations <= 150'
    local rows
    rows=$(falc cat out:path | wc -l)
    ((rows > 0 && rows < 20))
    exits 3 falc verify out
    holds '.verified'
}

@test "an interrupted path goes on with the rows that it has" {
    falc generate spcp --rows 100 --rank 20 --density 0.2 --noise 0.01 -q -o big
    jq 'del(.delta, .norm, .truth) | .path = {count: 60, ratio: 1e-3}' big/problem.json >big/path.json
    falc solve big/path.json -o whole >summary
    # The trace fills the pipe, so the solve cannot end before the signal comes.
    mkfifo trace
    launch falc solve big/path.json -o out --trace trace
    { head -n 60 >/dev/null && kill -TERM "$pid" && cat >/dev/null; } <trace
    ends 143
    contains "$stderr" --resume
    falc cat out:path >part
    exits 0 falc solve big/path.json -o out --resume
    holds "(.objective | near($(jq .objective summary); 2e-4)) and .penalty == $(jq .penalty summary)"
    [ -s part ]
    same "$(falc cat out:path | head -n "$(wc -l <part)")" "$(<part)"
    same "$(falc cat out:path | cut -f 1)" "$(falc cat whole:path | cut -f 1)"
    exits 0 falc verify out
}

@test "a path starts a single penalty, and a single penalty a path" {
    houses solve >summary
    exits 0 falc solve "$ROOT/problems/regression.json" -o one --start out --set path=null \
        --set "penalty=$(jq .penalty summary)"
    holds "(.objective | near($(jq .objective summary); 1e-4)) and .iterations <= 2"
    exits 0 houses solve --start one
    holds ".penalty == $(jq .penalty summary)"
    falc solve -q "$ROOT/problems/imputation.json" -o weather >summary
    exits 0 falc solve "$ROOT/problems/imputation.json" -o one --start weather --set path=null \
        --set "penalty=$(jq .penalty summary)"
    holds "(.objective | near($(jq .objective summary); 1e-4)) and .iterations <= 2"
}

@test "a sweep of ridge from 0 has a path for each value, and its table the rmse" {
    exits 0 houses solve --set 'sweep={"ridge": [0, 10, 0]}' --set 'truth={"x": [2, 0, -0.9, 0, 0, 0, -60]}'
    holds '.rmse.x / .errors.x | near((4 + 0.81 + 3600) / 7 | sqrt; 1e-9)'
    same "$(head -n 1 out/sweep.tsv | cut -f 10-)" $'errors.x\trmse.x\tpenalty'
    same "$(tail -n +2 out/sweep.tsv | cut -f 11,12)" "$(jq -r '[.rmse.x, .penalty] | @tsv' <<<"$output")"
    exits 0 falc verify out
}

@test "a completion with nothing missing warns, and names triplets if it is a list" {
    printf '1\t7\t4\t881250949\n2\t7\t3.5\t891717742\n2\t9\t1\t878887116\n3\t1\t2\t880606923\n1\t1\t5\t886397596\n' >u.data
    echo '{"type": "completion", "M": "u.data", "penalty": 1}' >p.json
    exits 0 falc check p.json
    contains "$stderr" "no missing entry" '"triplets": true'
    exits 0 falc check p.json --set 'M=[[0.5, 2], [3, 4]]'
    contains "$stderr" "no missing entry" NaN
}

@test "a regression without a penalty is told how to get one" {
    exits 4 falc solve "$ROOT/problems/regression.json" -o out --set path=null
    contains "$stderr" "give delta or penalty"
}

@test "a response that is left among the columns is pointed out" {
    exits 0 falc check "$ROOT/problems/regression.json" --set A.except=null
    contains "$stderr" '"except": ["price"]'
    exits 0 falc check "$ROOT/problems/regression.json"
    [[ $stderr != *except* ]]
}

@test "a list to predict that is taken for a pattern is told of triplets" {
    refuses '"triplets": true' falc check "$ROOT/problems/completion.json" \
        --set "predict=$ROOT/problems/data/reviews-held-out.csv"
}

@test "thousands of variables are verified" {
    seq 3000 | jq -s '{type: "composite", variables: map({"v\(.)": 1}) | add,
                       minimize: map({fn: "sum_squares", of: "v\(.)", minus: .})}' >p.json
    falc solve -q p.json >/dev/null
    exits 0 falc verify p.json
    same "$(falc cat p.out:v2999 | xargs printf %.0f)" 2999
}
