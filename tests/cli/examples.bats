#!/usr/bin/env bats
# Each example in problems/ does what its description says.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# example NAME: solves it into ./out, where verify must agree. Leaves the summaries in $output.
example() {
    exits 0 falc solve "$ROOT/problems/$1.json" -o out
    holds '.status == "optimal" and .gap <= 1e-4 and .infeasibility <= 1e-6'
    falc verify "$ROOT/problems/$1.json" -o out
}

# result_has EXPRESSION: true in Python, of the variables in ./out.
result_has() {
    "$PYTHON" -c "
import numpy as np, scipy.io
globals().update(scipy.io.loadmat('out/solution.mat'))
assert $1"
}

@test "every example has a test here, and a place in the manual" {
    local file
    for file in "$ROOT"/problems/*.json; do
        grep -qx "    example $(basename "$file" .json)" "$BATS_TEST_FILENAME" || fail "$file"
        grep -qF "\`$(basename "$file")\`" "$ROOT/man/falc-problem.5.md" || fail "$file"
    done
}

@test "the examples' data is what its script writes" {
    cp "$ROOT/problems/data/make.py" .
    "$PYTHON" make.py
    local file
    for file in *.csv *.mtx; do
        cmp "$file" "$ROOT/problems/data/$file"
    done
}

@test "bp finds the five spikes" {
    example bp
    holds '.nonzeros == 5 and .errors.x < 1e-4 and (.objective | near(9.75; 1e-4))'
}

@test "partial-dct finds the eight pulses" {
    example partial-dct
    holds '.nonzeros == 8 and .errors.x < 1e-4 and (.objective | near(28.75; 1e-4))'
}

@test "regression finds what the area, the age and the port are worth" {
    example regression
    result_has 'np.allclose(x[[0, 2, 3, 4, 6], 0], [2, -0.9, 0, 0, -60], rtol=0.2)'
}

@test "pcp finds the two waves and every fault" {
    example pcp
    local faults
    faults=$(awk 'NR == 2 { print $3 }' "$ROOT/problems/data/sensor-faults.mtx")
    holds ".rank == 2 and .nonzeros == $faults and .errors.L < 1e-4 and .errors.S < 1e-4"
}

@test "spcp finds them from rounded readings" {
    example spcp
    holds '.rank == 2 and .errors.L < 0.02 and .errors.S < 0.02'
}

@test "completion predicts the ratings held out" {
    example completion
    holds '.rank == 3 and .errors.predicted < 1e-3'
    result_has 'predicted.nnz == 40'
}

@test "imputation fills each column in its own units" {
    example imputation
    holds '.penalty > 0 and .warnings == []'
    result_has "(abs(filled - np.loadtxt('$ROOT/problems/data/weather-complete.csv', delimiter=',')).mean(0) <
        0.05 * filled.std(0)).all()"
}

@test "hankel finds the frequency and damping of both modes" {
    example hankel
    result_has 'np.allclose(np.sort_complex(np.linalg.eigvals(A)), np.sort_complex(
        [r * np.exp(s * 1j * w) for r, w in ((0.9, 0.45), (0.88, 1.3)) for s in (1, -1)]), atol=0.01)'
}

@test "sysid finds the oven's two lags" {
    example sysid
    holds '.order == 2 and .misfit < 0.06 and .warnings == []'
    result_has 'np.allclose(np.sort(np.linalg.eigvals(A)), [0.6, 0.9], atol=0.02)'
}

@test "nuclear recovers the multiplication table" {
    example nuclear
    holds '.rank == 1 and .errors.X < 1e-4 and (.objective | near(60 * 28 | sqrt; 1e-4))'
}

@test "spca tells the two traits apart" {
    example spca
    result_has '[list(np.flatnonzero(abs(c) > 1e-3)) for c in loadings.T] == [[0, 1, 2, 3], [4, 5, 6]]'
}

@test "components finds them by count" {
    example components
    result_has '[list(np.flatnonzero(c)) for c in loadings.T] == [[0, 1, 2, 3], [4, 5, 6]]'
    result_has 'np.allclose(explained.ravel(), [3.4 / 9, 2.6 / 9], atol=0.01)'
}

@test "composite finds the nearest correlation matrix" {
    example composite
    holds '.errors.X < 1e-3 and (.objective | near(0.96 | sqrt; 1e-4))'
}

@test "conic sets neighbours 144 degrees apart" {
    example conic
    result_has 'np.allclose(X[0], np.cos(0.8 * np.pi * np.arange(5)), atol=1e-3)'
}

@test "deblur restores both rectangles" {
    example deblur
    holds '.errors.X < 0.02'
    result_has 'X.min() > -1e-5 and X.max() < 1 + 1e-5'
}

@test "mri restores the head" {
    example mri
    holds '.errors.picture < 0.02'
}

@test "spectral-lines finds the frequency and decay of each" {
    example spectral-lines
    holds '.order == 3 and .warnings == []'
    result_has 'np.allclose(np.sort_complex(np.log(np.linalg.eigvals(A))),
        [-0.02 + 0.27j * np.pi, -0.015 - 0.54j * np.pi, -0.01 + 0.22j * np.pi], atol=1e-3)'
}

@test "sweep goes from zero to the spikes" {
    example sweep
    output=$(jq --slurp . <<<"$output")
    holds 'length == 8 and (map(.objective) | . == (sort | reverse))'
    holds '.[0].errors.x > 0.5 and .[-1].errors.x < 0.1'
}
