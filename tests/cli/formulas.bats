#!/usr/bin/env bats
# Formulas from outside: they are solved as the named types are, and check prints them.
# shellcheck disable=SC2154 # bats sets output and stderr
# shellcheck disable=SC2016 # the variables of jq

load helpers

# solved_alike NAMED FORMULA: two problem files have one plan, and take the same steps to one answer.
solved_alike() {
    local file
    for file in "$1" "$2"; do
        falc check "$file" | sed -n '/^plan/,/^memory/p' >"$file.plan"
        falc solve "$file" -q --threads 1 | jq -c '[.status, .methods, .iterations, .objective]' >"$file.end"
    done
    same "$(<"$2.plan")" "$(<"$1.plan")"
    same "$(<"$2.end")" "$(<"$1.end")"
    contains "$(<"$2.end")" optimal
}

@test "a lasso with an intercept" {
    falc generate bp --rows 40 --cols 100 --noise 0.1 -q -o .
    echo '{"type": "bp", "A": "data.mat", "b": "data.mat", "penalty": 0.5, "intercept": true}' >named
    echo '{"type": "composite", "variables": {"x": 100, "intercept": 1},
           "data": {"A": "data.mat", "b": "data.mat", "mu": 0.5},
           "minimize": "mu * l1(x) + l2(b - A @ x - intercept)^2 / 2"}' >formula
    solved_alike named formula
}

@test "robust PCA" {
    falc generate pcp --rows 2000 --cols 40 -q -o .
    echo '{"type": "pcp", "D": "data.mat", "lambda": 0.02}' >named
    echo '{"type": "composite", "variables": {"L": [2000, 40], "S": [2000, 40]}, "data": {"D": "data.mat"},
           "minimize": "nuclear(L) + 0.02 * l1(S)", "subject_to": "D - L - S == 0"}' >formula
    solved_alike named formula
}

@test "completion of a sparse matrix" {
    falc generate completion --rows 300 --rank 2 -q -o .
    echo '{"type": "completion", "M": "data.mat", "penalty": 1}' >named
    echo '{"type": "composite", "variables": {"X": [300, 300]}, "data": {"M": "data.mat"},
           "minimize": "nuclear(X) + sum_squares(select(M - X, mask=M)) / 2"}' >formula
    solved_alike named formula
}

@test "total variation" {
    cp "$ROOT/problems/data/shapes-blurred.csv" B.csv
    echo '{"type": "composite", "variables": {"X": [22, 22]},
           "minimize": [{"fn": "sum_squares", "of": "X", "minus": "B.csv", "weight": 0.5},
                        {"fn": "l21", "of": {"op": "gradient", "of": "X"}}]}' >tree
    echo '{"type": "composite", "variables": {"X": [22, 22]}, "data": {"B": "B.csv"},
           "minimize": "sum_squares(B - X) / 2 + l21(gradient(X))"}' >formula
    solved_alike tree formula
}

@test "a sparse matrix is transposed, and numbers stand in a cone" {
    printf '%%%%MatrixMarket matrix coordinate real general\n2 3 3\n1 2 3\n2 1 4\n2 3 1\n' >A.mtx
    cat >p.json <<'JSON'
{"type": "composite", "variables": {"y": 2}, "data": {"A": "A.mtx"},
 "minimize": "-sum(y)", "subject_to": ["A' @ y <= [2, 30, 9]", "soc(stack(1.3, y))"]}
JSON
    exits 0 falc solve p.json --tol 1e-8
    holds '.objective | near(-1.7; 1e-6)'
}

@test "a number of data is swept, and one that no formula names is warned of" {
    echo '{"type": "composite", "variables": {"x": 1}, "data": {"b": 3},
           "minimize": "sum_squares(x - b) / 2 + mu * l1(x)", "sweep": {"data.mu": [1, 2]}}' >p.json
    exits 0 falc solve p.json --set data.nu=1
    holds '.sweep.value as $mu | .objective | near($mu * (3 - $mu / 2); 1e-4)'
    contains "$stderr" "data.nu is in no formula"
    exits 0 falc verify p.out
}

@test "check prints a named type as a formula, with the names of its data" {
    exits 0 falc check "$ROOT/problems/spcp.json" --set lambda=0.25
    contains "$output" 'minimize    nuclear(L) + 0.25 * l1(S)' 'subject to  linf(L + S - D) <= 0.05' 'D  40 x 48'
}
