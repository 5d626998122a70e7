#!/usr/bin/env bats
# What an earlier release wrote still solves, verifies, plots and warm-starts. $RELEASE is its
# version, and $RELEASED its tree.
# shellcheck disable=SC2154 # bats sets output and stderr

load ../cli/helpers

released() {
    "$RELEASED/build/falc" "$@"
}

# The examples, and instances large enough for the fast paths, as ./problems/NAME.json.
setup() {
    cd "$BATS_TEST_TMPDIR" || return
    cp -r "$RELEASED/problems" .
    released generate pcp --rows 4000 --cols 60 -q -o problems/tall
    released generate spcp --rows 120 -q -o problems/noisy
    released generate completion --rows 400 --rank 4 -q -o problems/factored
    released generate bp --noise 0.01 -q -o problems/ball
    released generate hankel -q -o problems/system
    if [ "$RELEASE" != 1.0.0 ]; then
        released generate bp --rows 40 --complex -q -o problems/complex
    fi
    rm problems/sweep.json
    PROBLEMS=(problems/*.json problems/*/problem.json)
}

@test "its problems have the same optima, and their summaries and results lose no name" {
    local problem
    for problem in "${PROBLEMS[@]}"; do
        released solve "$problem" -q -o old >old.json
        exits 0 falc solve "$problem" -o new
        holds "$(<old.json) as \$old | (.objective | near(\$old.objective; 2e-4))
            and ([\$old | paths] - [paths] | map(select(.[0] != \"warnings\"))) == []
            and \$old.variables - .variables == []"
    done
}

@test "its results verify and plot, in every format" {
    local problem format
    for problem in "${PROBLEMS[@]}"; do
        for format in mat mtx npy csv; do
            released solve "$problem" -q --format "$format" -o old >/dev/null
            exits 0 falc verify "$problem" -o old
            holds .verified
            exits 0 falc plot old
            contains "$output" multiplot
        done
    done
}

@test "its results are a warm start, and are resumed" {
    local problem
    for problem in "${PROBLEMS[@]}"; do
        released solve "$problem" -q -o old --tol 1e-6 >old.json
        exits 0 falc solve "$problem" -o new --start old
        # A search for the penalty or for sparse components is many solves, and begins anew.
        jq -e '.penalty or (.variables | index("X1"))' old.json ||
            holds "$(<old.json) as \$old | .iterations <= 2 + \$old.iterations / 2"
        exits 0 falc solve "$problem" -o old --tol 1e-6 --resume
        holds ".seconds == $(jq .seconds old.json)"
    done
}

@test "its sweep verifies and plots, and today's table keeps its columns in their places" {
    local problem=$RELEASED/problems/sweep.json
    released solve "$problem" -q -o old >/dev/null
    exits 0 falc verify "$problem" -o old
    exits 0 falc plot old -o sweep.svg
    exits 0 falc solve "$problem" -o new
    [[ $(head -n 1 new/sweep.tsv) == "$(head -n 1 old/sweep.tsv)"* ]]
}

# applies_alike EXAMPLE ARGUMENT...: the old result gives nearly what today's does, though models are
# now refitted.
applies_alike() {
    local problem=problems/$1.json result
    shift
    released solve "$problem" -q -o old --tol 1e-6 >/dev/null
    exits 0 falc solve "$problem" -o new --tol 1e-6
    for result in old new; do
        exits 0 falc apply "$result" "$@" -o "$result.npy"
    done
    "$PYTHON" -c 'import numpy as np
old, new = np.load("old.npy"), np.load("new.npy")
np.testing.assert_allclose(old, new, atol=0.05 * np.nanmax(abs(new)), equal_nan=True)'
}

@test "its results apply to new data" {
    applies_alike bp problems/data/signs.csv
    applies_alike pcp problems/data/sensors.csv
    applies_alike hankel --steps 20
    if [ "$RELEASE" != 1.0.0 ]; then
        applies_alike regression problems/data/houses.csv
        applies_alike imputation problems/data/weather.csv
    fi
}
