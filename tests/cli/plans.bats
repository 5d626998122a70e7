#!/usr/bin/env bats
# A general model that spells out a named type is solved just as that type is.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" && cp "$ROOT"/problems/data/* .
}

# alike NAMED VARIABLES TERMS [CONSTRAINTS]: the same plan and memory, steps and objective.
alike() {
    echo "{$1}" >named.json
    echo "{\"type\": \"composite\", \"variables\": {$2}, \"minimize\": [$3], \"subject_to\": [$4]}" \
        >spelt.json
    local name
    for name in named spelt; do
        falc check "$name.json" | sed '1,/^plan$/d' >"$name.txt"
        falc solve "$name.json" --max-iter 20 | jq '.iterations, .svds, .objective' >>"$name.txt"
    done
    [ "$(wc -l <named.txt)" -gt 5 ]
    diff named.txt spelt.txt
}

fn() {
    echo "{\"fn\": \"$1\", \"of\": \"$2\", \"weight\": ${3:-1}}"
}

@test "bp: exact, weighted and nonnegative, as a lasso, and matrix-free" {
    local data='"type": "bp", "A": "signs.csv", "b": "spike-sums.csv"'
    local fit='"of": {"op": "matrix", "A": "signs.csv", "of": "x"}, "minus": "spike-sums.csv"'
    alike "$data" '"x": [64]' "$(fn l1 x)" "{$fit, \"in\": \"zero\"}"
    seq 64 >weights.csv
    alike "$data"', "weights": "weights.csv", "nonnegative": true, "delta": 3' '"x": [64]' \
        '{"fn": "l1", "of": {"op": "scale", "by": "weights.csv", "of": "x"}}' \
        '{"of": "x", "in": "nonnegative"}, {'"$fit"', "in": "ball", "radius": 3}'
    alike "$data"', "penalty": 4' '"x": [64]' \
        "$(fn l1 x 4), {$fit, \"fn\": \"sum_squares\", \"weight\": 0.5}"
    local dct='{"op": "select", "indices": "frequencies.csv", "of": {"op": "dct", "of": "x"}}'
    alike '"type": "bp", "shape": [256], "b": "pulse-spectrum.csv", "A": '"$dct" '"x": [256]' \
        "$(fn l1 x)" '{"of": '"$dct"', "minus": "pulse-spectrum.csv", "in": "zero"}'
}

@test "pcp, and spcp under each norm" {
    local variables='"L": [40, 48], "S": [40, 48]' data='"D": "sensors.csv", "lambda": 0.15' norm terms
    local fit='"of": {"op": "sum", "of": ["L", "S"]}, "minus": "sensors.csv"'
    terms="$(fn nuclear L), $(fn l1 S 0.15)"
    alike '"type": "pcp", '"$data" "$variables" "$terms" "{$fit, \"in\": \"zero\"}"
    for norm in l1 l2 linf; do
        alike "\"type\": \"spcp\", $data, \"delta\": 0.5, \"norm\": \"$norm\"" "$variables" "$terms" \
            "{$fit, \"in\": \"ball\", \"radius\": 0.5, \"norm\": \"$norm\"}"
    done
}

@test "completion, dense and as factors" {
    local size
    for size in 40 3000; do
        awk -v n="$size" 'BEGIN {
            print "%%MatrixMarket matrix coordinate real general\n" n, n, 8 * n
            for (j = 1; j <= n; j++)
                for (k = 0; k < 8; k++) print int(n * k / 8) + (j * j + k) % (n / 8) + 1, j, 1 + j % 3
        }' >M.mtx
        awk 'NR > 2 { print $3 }' M.mtx >seen.csv
        alike '"type": "completion", "M": "M.mtx"' "\"X\": [$size, $size]" "$(fn nuclear X)" \
            '{"of": {"op": "select", "mask": "M.mtx", "of": "X"}, "minus": "seen.csv", "in": "zero"}'
    done
}

@test "hankel" {
    seq 60 >first.csv
    alike '"type": "hankel", "h": "tap-test.csv", "delta": 0.01' '"x": [119]' \
        '{"fn": "nuclear", "of": {"op": "hankel", "of": "x"}}' \
        '{"of": {"op": "select", "indices": "first.csv", "of": "x"}, "minus": "tap-test.csv",
          "in": "ball", "norm": "linf", "radius": 0.01}'
}

@test "nuclear" {
    alike '"type": "nuclear", "A": "product-signs.csv", "b": "product-sums.csv", "shape": [8, 6]' \
        '"X": [8, 6]' "$(fn nuclear X)" \
        '{"of": {"op": "matrix", "A": "product-signs.csv", "of": "X"}, "minus": "product-sums.csv",
          "in": "zero"}'
}

@test "spca, with and without the trace" {
    local data='"type": "spca", "Sigma": "survey.csv", "mu": 0.08' cone='{"of": "X", "in": "psd"}' terms
    terms='{"fn": "fro", "of": "X", "minus": "survey.csv"}, '$(fn l1 X 0.08)
    alike "$data" '"X": [9, 9]' "$terms" "$cone"
    alike "$data"', "nu": 0.28' '"X": [9, 9]' "$terms"', {"fn": "linear", "weight": 0.28,
        "coefficients": 1, "of": {"op": "trace", "of": "X"}}' "$cone"
}
