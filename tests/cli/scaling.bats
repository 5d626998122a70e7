#!/usr/bin/env bats
# Scaling the data scales the answer, and changes nothing else.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# scale FILE FACTOR: the values of an example's data file, times the factor.
scale() {
    awk -v factor="$2" -v sparse="$([[ $1 == *.mtx ]] && echo 1)" '
        BEGIN { FS = OFS = sparse ? " " : "," }
        !sparse || NR > 2 { for (k = sparse ? 3 : 1; k <= NF; k++) $k = sprintf("%.17g", $k * factor) }
        1' "$ROOT/problems/data/$1" >"$1"
}

# invariant EXAMPLE KEY FILE POWER [KEY=VALUE]: the objective goes with that power of the scale of
# the key's data, when the second key, a radius or a penalty, is scaled too.
invariant() {
    local factor plain options
    for factor in 1 1e-8 1e8; do
        scale "$3" "$factor"
        options=(--set "$2=$3" --set truth=null)
        [ $# -lt 5 ] || options+=(--set "${5%=*}=$(jq -n "${5#*=} * $factor")")
        exits 0 falc solve "$ROOT/problems/$1.json" -o out "${options[@]}"
        plain=${plain:-$output}
        holds "($plain) as \$plain | (.objective / pow($factor; $4) | near(\$plain.objective; 1e-4))
            and (.iterations | near(\$plain.iterations; 0.25)) and .warnings == \$plain.warnings
            and .rank == \$plain.rank"
    done
}

@test "bp, and the lasso" {
    invariant bp b spike-sums.csv 1
    invariant bp A signs.csv -1
    invariant bp b noisy-spike-sums.csv 1 delta=1.5
    invariant bp b noisy-spike-sums.csv 2 penalty=4
    invariant partial-dct b pulse-spectrum.csv 1
}

@test "pcp and spcp" {
    invariant pcp D sensors.csv 1
    invariant spcp D sensors-rounded.csv 1 delta=0.05
}

@test "completion, and soft-impute" {
    invariant completion M ratings.mtx 1
    invariant completion M ratings.mtx 2 penalty=2
}

@test "hankel, nuclear and spca" {
    invariant hankel h tap-test.csv 1 delta=0.01
    invariant nuclear b product-sums.csv 1
    invariant spca Sigma survey.csv 1
}
