#!/usr/bin/env bats
# bp's answers: refits, row weights, several responses, predictions, and a path's limits.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

numpy_agrees() {
    "$PYTHON" "$BATS_TEST_DIRNAME/regression.py" "$1"
}

@test "verify proves the gap of each column of x_path" {
    numpy_agrees forged_column
    numpy_agrees cancelling_columns
}

@test "a refit is weighted least squares on the support, and predicts" {
    numpy_agrees refit
}

@test "a row of weight 2 counts twice" {
    numpy_agrees row_weights
}

@test "row weights do not round the columns that the proof sees" {
    numpy_agrees weighted_near_copies
}

@test "each column of a matrix b is solved and proved on its own" {
    numpy_agrees responses
}

@test "the columns of b keep to the limits, and a start that is proved takes no step" {
    numpy_agrees unfinished_responses
}

@test "a column of b that nothing fits is named, and the others are solved" {
    numpy_agrees infeasible_response
}

@test "b may be as large as the mask of a select" {
    numpy_agrees full_size_b
}

@test "a path never counts past max_iter" {
    local limit options
    for options in --method=auto --method=falc '--set=weights=[0,1,1,1,1,1,1]'; do
        for limit in 1 2 7 30; do
            exits 3 falc solve "$ROOT/problems/regression.json" -o out --max-iter "$limit" "$options"
            holds ".status == \"iteration_limit\" and .iterations <= $limit"
            exits 3 falc verify out
            holds '.verified'
        done
    done
}

@test "an interrupted lasso path keeps the folds that it has solved" {
    local solve=(falc solve "$ROOT/problems/regression.json" --set path.count=1000 --set path.folds=20)
    "${solve[@]}" -o whole >summary
    # The trace fills the pipe, so the solve cannot end before the signal comes.
    mkfifo trace
    launch "${solve[@]}" -o out --trace trace
    { head -n 1000 >/dev/null && kill -TERM "$pid" && cat >/dev/null; } <trace
    ends 143
    local spent
    spent=$(jq .iterations out/result.json)
    exits 0 "${solve[@]}" -o out --resume
    holds ".iterations + 0.8 * $spent < $(jq .iterations summary) and .penalty == $(jq .penalty summary)"
    exits 0 falc verify out
}

@test "a path whose error still falls names the ratio to try" {
    echo '{"type": "bp", "A": [1, 2, 3, 4, 5, 6], "b": [2, 4, 6, 8, 10, 12], "path": {"folds": 3, "ratio": 0.1}}' >p.json
    exits 0 falc solve p.json
    contains "$stderr" "--set path.ratio=0.001"
}

@test "a 0/1 response is named as such, where squares fit it" {
    echo '{"type": "bp", "A": [1, 2, 3, 4, 5, 6, 7, 8], "b": [0, 0, 0, 1, 0, 1, 1, 1], "penalty": 1}' >p.json
    exits 0 falc check p.json
    contains "$stderr" "0/1 response" logistic
    exits 0 falc check p.json --set 'b=[0, 0, 0, 1, 0, 1, 1, 2]'
    same "$stderr" ""
}

@test "apply takes one row as a vector, passes gaps on, and refuses another width" {
    echo '{"type": "bp", "A": [[1, 0, 0], [0, 1, 0]], "b": [2, 3]}' >p.json
    falc solve -q p.json -o out >/dev/null
    printf '1\n10\n100\n' >row.csv
    same "$(falc apply out row.csv | xargs printf %.3f)" 32.000
    printf '1,1,nan\nnan,1,1\n' >gaps.csv
    exits 0 falc apply out gaps.csv
    contains "$stderr" "1 of the 2 predictions are NaN"
    printf '1,2\n3,4\n' >narrow.csv
    refuses "2 x 2 but x is 3 x 1" falc apply out narrow.csv
}

@test "apply finds a table's columns by name, and codes its categories as the fit did" {
    printf '%s\n' size,town,price 1,a,2 2,a,4 1,b,12 2,b,14 1,c,22 >old.csv
    echo '{"type": "bp", "b": "old.csv:price", "penalty": 0.1, "intercept": true, "refit": true,
           "A": {"file": "old.csv", "except": ["price"], "categories": ["town"]}}' >p.json
    falc solve -q p.json -o out --format csv >/dev/null
    rm old.csv p.json
    printf '%s\n' id,town,note,size h1,c,new,5 h2,a,old,3 >new.csv
    same "$(falc apply out new.csv --labels | awk '{ print $1, NR == 1 ? $2 : sprintf("%.3f", $2) }' | xargs)" \
        "id predicted h1 30.000 h2 6.000"
    printf '%s\n' town,size d,1 >stranger.csv
    refuses "'d'" falc apply out stranger.csv
    printf '%s\n' town,area a,1 >other.csv
    refuses size falc apply out other.csv
}
