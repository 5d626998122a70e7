#!/usr/bin/env bats
# What the keys of a problem make of data in files.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# sparse FILE ROWS COLUMNS 'I J VALUE'...
sparse() {
    local file=$1 size="$2 $3"
    shift 3
    printf '%s\n' '%%MatrixMarket matrix coordinate real general' "$size $#" "$@" >"$file"
}

# optimum VALUE KEYS [OPTION]...
optimum() {
    echo "{$2}" >p.json
    exits 0 falc solve p.json --tol 1e-7 "${@:3}"
    holds ".objective | near($1; 1e-6)"
}

@test "completion observes the stored entries, zeros included" {
    sparse M.mtx 2 2 '1 1 4' '1 2 2' '2 1 2'
    optimum 5 '"type": "completion", "M": "M.mtx"'
    sparse M.mtx 2 2 '1 1 4' '1 2 2' '2 1 2' '2 2 0'
    optimum '32 | sqrt' '"type": "completion", "M": "M.mtx"'
}

@test "under a mask, and in D, what is not stored is zero" {
    sparse M.mtx 2 2 '1 1 4' '1 2 2' '2 1 2'
    optimum '32 | sqrt' '"type": "completion", "M": "M.mtx", "mask": [[1, 1], [1, 1]]'
    optimum '32 | sqrt' '"type": "pcp", "D": "M.mtx", "lambda": 9'
    optimum 5 '"type": "pcp", "D": "M.mtx", "lambda": 9, "mask": "M.mtx"'
}

@test "an entry listed twice is summed in D, but must agree in M" {
    sparse twice.mtx 1 1 '1 1 2' '1 1 2'
    optimum 4 '"type": "pcp", "D": "twice.mtx"'
    holds 'any(.warnings[]; contains("twice.mtx"))'
    optimum 2 '"type": "completion", "M": "twice.mtx"'
    sparse twice.mtx 1 1 '1 1 2' '1 1 3'
    refuses 'p.json: M: twice.mtx' falc solve p.json
}

@test "a .mat gives the variable named, or the one named like the key" {
    "$PYTHON" -c "import scipy.io; scipy.io.savemat('all.mat', {'A': [[1, 2]], 'b': 2, 'c': 6})"
    optimum 1 '"type": "bp", "A": "all.mat", "b": "all.mat"'
    optimum 3 '"type": "bp", "A": "all.mat", "b": "all.mat:c"'
    optimum 3 '"type": "bp", "A": "all.mat", "b": {"file": "all.mat", "var": "c"}'
}

@test "a p x m x n record gives its own block" {
    "$PYTHON" -c "import numpy; numpy.save('h.npy', numpy.multiply.outer([[3, 0, 0], [4, 0, 0]], [4, 2]))"
    optimum 25 '"type": "hankel", "h": "h.npy"'
    holds '.warnings == []'
    [ "$(falc cat p.out/solution.mat:B | awk '{ print NR, NF }')" = '1 3' ]
    [ "$(falc cat p.out/solution.mat:C | wc -l)" = 2 ]
}

@test "paths start at the problem file, but those of --set at the current folder" {
    mkdir below
    echo 2 >below/b.csv
    echo 6 >b.csv
    echo '{"type": "bp", "A": [1], "b": "b.csv"}' >below/p.json
    exits 0 falc solve below/p.json
    holds '.objective | near(2; 1e-4)'
    exits 0 falc solve below/p.json --set b=b.csv
    holds '.objective | near(6; 1e-4)'
}

@test "a vast completion is loaded, solved and predicted as factors" {
    sparse M.mtx 200000 100000 '1 1 4' '1 100000 2' '200000 1 2'
    sparse wanted.mtx 200000 100000 '200000 100000 1'
    optimum 5 '"type": "completion", "M": "M.mtx", "predict": "wanted.mtx",
        "truth": {"predicted": "wanted.mtx"}'
    holds '.errors.predicted < 1e-2 and (.variables | index("X") == null and index("U") != null)'
    exits 0 falc verify p.json --set solver.tol=1e-7
    optimum 5 '"type": "composite", "variables": {"X": [200000, 100000]},
        "minimize": [{"fn": "nuclear", "of": "X"}], "subject_to": [{"in": "zero",
        "of": {"op": "select", "mask": "M.mtx", "of": "X"}, "minus": [4, 2, 2]}]'
    holds '.variables[:3] == ["X_U", "X_sigma", "X_V"]'
}

@test "verify notices a change in anything that a type derives" {
    local example name
    while read -r example name; do
        exits 0 falc solve "$ROOT/problems/$example.json" -o out --format csv
        exits 0 falc verify "$ROOT/problems/$example.json" -o out
        sed -i -E '1s/^[^,]+/0.123/' "out/$name.csv"
        run --separate-stderr falc verify "$ROOT/problems/$example.json" -o out
        [ "$status" -ne 0 ] || fail "$name of $example"
        contains "$output$stderr" "$name"
    done <<END
pcp U
pcp sigma
completion predicted
hankel A
hankel sigma
hankel h
spca loadings
END
}

@test "a large truth is read again after the solve, which outlives its loss" {
    "$PYTHON" -c "import numpy; numpy.save('b.npy', numpy.ones(1 << 19))"
    cp b.npy x.npy
    optimum 524288 '"type": "bp", "A": "x", "shape": 524288, "b": "b.npy", "truth": {"x": "x.npy"}'
    holds '.errors.x < 1e-6'
    # The trace is opened once the problem is loaded, and opening a pipe waits for its reader.
    mkfifo trace
    falc solve p.json -o later --trace trace >summary.json &
    eventually compgen -G '.later.partial-*'
    rm x.npy
    cat trace
    wait $!
    holds '.status == "optimal" and .errors == null and (.warnings[0] | contains("x.npy"))' summary.json
}
