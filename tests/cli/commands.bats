#!/usr/bin/env bats
# Usage errors, and the small commands: check, generate, info and cat.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

@test "--version and --help go to stdout; no command is an error" {
    exits 0 falc --version
    [[ ${lines[0]} =~ ^falc\ [0-9]+\.[0-9]+\.[0-9]+$ ]]
    exits 0 falc help solve
    same "$output" "$(falc solve -h)"
    refuses "Usage: falc COMMAND" falc
    same "$output" ""
}

@test "a wrong command or option gets the cure" {
    refuses 'did you mean "solve"' falc sovle p.json
    refuses "try 'falc solve p.json'" falc p.json
    refuses "did you mean --tol?" falc solve p.json --tolerance=1
    refuses "'-tol'; did you mean --tol?" falc solve --resume -tol 1 p.json
    refuses "no option '-x'; see 'falc solve --help'" falc solve p.json -x
    refuses "--tol needs a value" falc solve p.json --tol
    refuses "--resume takes no value" falc solve p.json --resume=yes
    refuses "solve needs PROBLEM.json" falc solve
    refuses "'b.json' is a second" falc check a.json b.json
}

@test "a wrong value names its option, once for a whole batch" {
    local option
    for option in --tol=0 --tol=abc --feas-tol=-1 --max-iter=1.5 --time-limit=1m --schedule=fast \
        --threads=0 --format=xls --set=lambda --jobs=-1 --jobs=two --shard=0/2 --shard=3/2 \
        --shard=1 --output= --print=x --trace=file; do
        refuses "error: ${option%%=*}" falc solve a.json b.json "$option"
        [ "${#stderr_lines[@]}" -eq 1 ]
        same "$output" ""
    done
    refuses "both need stdout" falc solve a.json --print x --trace -
}

@test "check shows the graph, the plan and the memory, and writes nothing" {
    cp -r "$ROOT/problems" .
    local before
    before=$(snapshot problems)
    exits 0 falc check problems/deblur.json
    contains "$output" $'variables\n  X  20 x 20' $'    conv  22 x 22\n      X  20 x 20' \
        $'subject to\n  in box' $'\nplan\n' "B beyond the data"
    same "$(snapshot problems)" "$before"
    refuses "lambda" falc check problems/pcp.json --set lambda=-1
}

@test "check --dot has a node for each variable, operator and term" {
    falc check "$ROOT/problems/deblur.json" --dot | dot -Tplain >layout
    same "$(grep -c ^node layout) $(grep -c ^edge layout)" "8 8"
}

@test "generate makes instances whose truth a solve finds" {
    local type
    for type in bp pcp spcp completion hankel; do
        exits 0 falc generate $type --rows 60 --seed 3 -o $type
        same "$output" ""
        exits 0 falc solve $type/problem.json
        holds '[.errors[]] | length > 0 and max < 0.1'
    done
}

@test "generate follows its options, and its seed alone" {
    local recipe=(falc generate pcp --rows 30 --cols 2e1 --rank 2 --density 0.1)
    "${recipe[@]}" --seed 1 -o a
    "${recipe[@]}" --seed 1 -o b
    "${recipe[@]}" --seed 2 -o c
    cmp a/data.mat b/data.mat
    run ! cmp a/data.mat c/data.mat
    "$PYTHON" -c 'import numpy, scipy.io
truth = scipy.io.loadmat("a/truth.mat")
assert truth["L"].shape == (30, 20) and numpy.linalg.matrix_rank(truth["L"]) == 2
assert (truth["S"] != 0).sum() == 60'
    refuses "add -o DIR" "${recipe[@]}"
    refuses "--rank" "${recipe[@]}" --rank 21 -o d
}

@test "generate replaces its own files, but none that was edited" {
    falc generate bp --rows 8 -o here
    falc generate hankel --rows 8 -o here
    holds '.type == "hankel"' here/problem.json
    echo >>here/problem.json
    local before
    before=$(snapshot here)
    refuses "here/problem.json exists" falc generate bp --rows 8 -o here
    same "$(snapshot here)" "$before"
}

@test "info lists name, shape, class, stored and missing" {
    "$PYTHON" -c 'import numpy, scipy.io, scipy.sparse
scipy.io.savemat("all.mat", {"D": [[1, numpy.nan, 3]], "M": scipy.sparse.eye(4).tocsc(),
                             "s": {"v": numpy.zeros((2, 3, 4), "uint8")}})'
    exits 0 falc info all.mat
    same "$(tr '\t' , <<<"$output")" "name,shape,class,stored,missing
D,1x3,double,3,1
M,4x4,sparse double,4,0
s,1x1,struct,NaN,NaN
s.v,2x3x4,uint8,24,0"
}

@test "cat prints rows, reads stdin, and converts" {
    printf '0.1,NA\n-3,1e300\n' >a.csv
    local rows=$'0.1\tNaN\n-3\t1e+300'
    same "$(falc cat a.csv)" "$rows"
    same "$(falc cat - <a.csv)" "$rows"
    falc cat a.csv -o a.mat
    same "$(falc cat a.mat:X)" "$rows"
    refuses "unknown format" falc cat a.csv -o a.xls
}

@test "cat takes a variable from a result, and says how if it cannot" {
    falc solve "$ROOT/problems/sweep.json" -o out --format npy
    falc cat out/2:x -o x.mat
    same "$(falc cat x.mat:x)" "$(falc cat out/2/x.npy)"
    refuses "such as out/1" falc cat out:x
    refuses "as in out/2:NAME" falc cat out/2
}
