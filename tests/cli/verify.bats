#!/usr/bin/env bats
# falc verify accepts what was solved, and nothing that was altered.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# edit_summary FILTER FOLDER
edit_summary() {
    jq "$1" "$2/result.json" >edited
    mv edited "$2/result.json"
}

# scale_entry FILE FACTOR: multiplies the largest entry of a .npy.
scale_entry() {
    "$PYTHON" -c 'import sys, numpy
a = numpy.load(sys.argv[1])
a.flat[abs(a).argmax()] *= float(sys.argv[2])
numpy.save(sys.argv[1], a)' "$@"
}

is_rejected() {
    exits 3 falc verify "$@"
    holds '.verified == false and .status == "uncertified"'
    contains "$stderr" "not verified"
}

@test "a result is verified in every format, by its problem or by its folder" {
    local format
    for format in mat mtx npy csv; do
        falc solve "$ROOT/problems/pcp.json" -o $format --format $format >summary
        exits 0 falc verify "$ROOT/problems/pcp.json" -o $format
        holds ".verified and .status == \"optimal\" and (.objective | near($(jq .objective summary); 1e-9))"
    done
    cd mat
    exits 0 falc verify ../csv
}

@test "an altered variable or dual is rejected" {
    local name
    for name in L S dual sigma; do
        falc solve "$ROOT/problems/pcp.json" -o out --format npy
        scale_entry out/$name.npy 1.1
        is_rejected out
    done
}

@test "NaN, a wrong shape and a missing matrix are alterations" {
    local name
    falc solve "$ROOT/problems/pcp.json" -o kept --format npy
    for name in L S U dual dual_lambda; do
        cp -r kept $name-nan
        scale_entry $name-nan/$name.npy nan
        is_rejected $name-nan
        contains "$stderr" "of $name is NaN"
    done
    cp -r kept shape
    cp kept/sigma.npy shape/S.npy
    is_rejected shape
    rm kept/L.npy
    is_rejected kept
}

@test "the rank of a variable that has no stored factors is checked" {
    echo '{"type": "composite", "variables": {"X": [3, 3]}, "minimize": [{"fn": "nuclear", "of": "X"},
        {"fn": "sum_squares", "of": "X", "minus": [[5, 1, 0], [1, 3, 0], [0, 0, 0.1]]}]}' >p.json
    falc solve p.json
    exits 0 falc verify p.json
    holds '.unchecked == []'
    edit_summary '.rank = 3' p.out
    is_rejected p.json
    contains "$stderr" "rank 3, but the files give 2"
}

@test "the ray of an unbounded problem is stored and proved" {
    echo '{"type": "composite", "variables": {"x": [2]},
        "minimize": [{"fn": "l1", "of": "x"}, {"fn": "linear", "of": "x", "coefficients": [2, 0.5]}]}' >p.json
    exits 4 falc solve p.json --format npy
    exits 4 falc verify p.json
    holds '.verified and .unchecked == []'
    scale_entry p.out/ray_x.npy -1
    is_rejected p.json
    rm p.out/ray_x.npy
    is_rejected p.json
    edit_summary 'del(.methods)' p.out
    exits 4 falc verify p.json
    holds '.verified and (.unchecked[0] | startswith("ray"))'
}

@test "an altered summary is rejected" {
    local filter
    for filter in '.objective *= 0.99999' '.dual_bound *= 1.001' '.gap = 0.01' '.infeasibility = 1' \
        '.rank += 1' '.nonzeros -= 1' '.rank = null' '.errors.L += 0.01'; do
        falc solve "$ROOT/problems/pcp.json" -o out
        edit_summary "$filter" out
        is_rejected out
    done
}

@test "a status that the files do not prove is rejected" {
    local claim
    for claim in optimal infeasible unbounded; do
        exits 3 falc solve "$ROOT/problems/pcp.json" -o out --max-iter 3
        edit_summary ".status = \"$claim\"" out
        is_rejected out
        contains "$stderr" "says $claim"
    done
}

@test "a result of other data is rejected" {
    tiny_problem p.json 1
    falc solve p.json
    tiny_problem p.json 1.01
    is_rejected p.json
}

@test "the overrides of the solve apply again, and --set can ask for more" {
    exits 0 falc solve "$ROOT/problems/spcp.json" -o out --set lambda=0.2 --tol 1e-2
    exits 0 falc verify out
    is_rejected out --set solver.tol=1e-12
}

@test "a true result without an optimum exits with 4" {
    echo '{"type": "bp", "A": [[1, 2], [1, 2]], "b": [1, 2]}' >p.json
    exits 4 falc solve p.json
    exits 4 falc verify p.json
    holds '.verified and .status == "infeasible"'
}

@test "each value of a sweep is verified, together or alone" {
    falc solve "$ROOT/problems/sweep.json" -o out --format npy
    scale_entry out/3/x.npy 1.1
    exits 3 falc verify out
    same "$(jq -r 'select(.verified | not) | .output' <<<"$output")" out/3
    [ "${#lines[@]}" -eq 8 ]
    exits 0 falc verify out/2
    is_rejected out/3
}

@test "missing files are bad input" {
    tiny_problem p.json
    refuses "solve the problem first" falc verify p.json
    falc solve - -o piped <p.json
    refuses "falc verify PROBLEM.json -o piped" falc verify piped
    falc verify - -o piped <p.json
    rm piped/solution.mat
    refuses "no variable x" falc verify p.json -o piped
}
