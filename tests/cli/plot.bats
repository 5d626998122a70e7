#!/usr/bin/env bats
# shellcheck disable=SC2016,SC2154 # gnuplot's and awk's variables; bats sets stderr

load helpers

solved() {
    falc solve --quiet "$ROOT/problems/$1.json" --output "$1.out" "${@:2}" >/dev/null
}

# draws DIR TEXT...: gnuplot has no complaint, and the figure shows each TEXT.
draws() {
    exits 0 falc plot "$1" --output figure.svg
    [ -z "$output$stderr" ] || fail "$1: $output$stderr" || return
    "$PYTHON" -c 'import sys, xml.etree.ElementTree as xml
for text in xml.parse(sys.argv[1]).iterfind(".//{*}text"):
    print("".join(text.itertext()).strip())' figure.svg >texts
    contains "$(cat texts)" "${@:2}"
}

# block N: the rows of the script's Nth block of data, from $output.
block() {
    sed -n "/^\$data$1 << END/,/^END/p" <<<"$output" | sed '1d;$d'
}

@test "each type has its figure" {
    for name in bp pcp spcp completion nuclear hankel sysid spca composite deblur; do
        solved "$name"
    done
    draws bp.out "bp: optimal" Convergence gap "Sizes of the nonzeros"
    draws pcp.out "D = L + S" "Singular values" infeasibility
    draws spcp.out "D ≈ L + S"
    draws completion.out X "Singular values"
    draws nuclear.out X "Singular values"
    draws hankel.out "record h" "fit x" "in the realization" Poles
    draws sysid.out measured simulated "in the realization"
    draws spca.out loadings first
    draws composite.out "composite: optimal" Convergence
    draws deblur.out X Convergence
}

@test "a sweep has its curves, and each of its values a figure" {
    solved sweep
    draws sweep.out "8 of 8 values optimal" trade-off penalty objective nonzeros "relative error"
    draws sweep.out/3 "bp: optimal" Convergence
    exits 0 falc plot sweep.out
    [ "$(block 2 | cut -d' ' -f1 | xargs)" = "64 32 16 8 4 2 1 0.5" ]
}

@test "the script needs no file, and is the same from every format" {
    solved pcp
    falc plot pcp.out >script.gp
    for format in mtx npy csv; do
        solved pcp --format "$format"
        falc plot pcp.out --output other.gp
        cmp script.gp other.gp
    done
    rm -r pcp.out
    exits 0 gnuplot -e 'set terminal svg' script.gp
    contains "$output" "<svg" "Singular values"
}

@test "the extension chooses the kind of picture" {
    solved bp
    falc plot bp.out -o figure.PNG
    falc plot bp.out -o figure.pdf
    [ "$(head -c 4 figure.PNG | tail -c 3)" = PNG ]
    [ "$(head -c 4 figure.pdf)" = %PDF ]
    refuses ".png, .svg or .pdf" falc plot bp.out -o figure.jpg
}

@test "a frame is a column, with its own columns stacked" {
    echo '{"type": "pcp", "D": [[1,2,3], [2,4,6], [3,6,9], [4,8,12], [5,10,15], [6,12,18]]}' >p.json
    falc solve --quiet p.json
    exits 0 falc plot p.out --frame-size 2x3 --frame 3
    [ "$(block 1)" = $'3 9 15\n6 12 18' ]
    exits 0 falc plot p.out --frame-size 3x2
    [ "$(block 1)" = $'2 8\n4 10\n6 12' ]
    refuses "the last frame is 3" falc plot p.out --frame-size 2x3 --frame 4
    refuses "no variable with 4 rows" falc plot p.out --frame-size 2x2
    refuses "ROWSxCOLS" falc plot p.out --frame-size 6
    refuses "needs --frame-size" falc plot p.out --frame 1
}

@test "a large matrix is thinned" {
    falc generate pcp --rows 900 --cols 30 --rank 2 -o tall
    falc solve --quiet tall/problem.json -o tall.out
    exits 0 falc plot tall.out
    [ "$(block 1 | wc -l)" -eq 180 ]
    contains "$output" "L, 1 entry in 5"
}

@test "a long series is thinned, but keeps its extremes" {
    seq 40000 | awk '{ print $1 == 12345 ? 77 : $1 == 23456 ? -55 : 2 + sin($1) }' >y.txt
    echo '{"type": "composite", "variables": {"x": [40000]},
           "minimize": [{"fn": "sum_squares", "of": "x", "minus": "y.txt"}]}' >p.json
    falc solve --quiet p.json
    exits 0 falc plot p.out
    [ "$(block 1 | wc -l)" -le 3000 ]
    [ "$(block 1 | awk '$2 > 70 || $2 < -50 { print $1 }' | xargs)" = "12345 23456" ]
}

@test "answers that are zero, tiny, unfinished or impossible are drawn" {
    tiny_problem zero.json 0
    tiny_problem small.json 1e-30
    echo '{"type": "pcp", "D": [[0, 0], [0, 0]]}' >blank.json
    echo '{"type": "pcp", "D": [[3]]}' >one.json
    echo '{"type": "completion", "M": [[1, 2], [null, 1]], "penalty": 100}' >rankless.json
    echo '{"type": "bp", "A": [[1], [1]], "b": [1, 2]}' >impossible.json
    exits 4 falc solve --quiet ./*.json
    draws zero.out "all zero"
    draws impossible.out infeasible
    for name in small blank one rankless; do
        draws "$name.out" Convergence
    done
    exits 3 solved pcp --max-iter 1
    draws pcp.out iteration_limit
}

@test "a name stays text" {
    local name='a_b^c "d" '\''e'\'' `touch ran` @f \n <g> & 100%s é; {/h} '\\
    tiny_problem p.json
    falc solve --quiet p.json --set "name=$name"
    draws p.out "$name"
    [ ! -e ran ]
}

@test "no name breaks an SVG" {
    tiny_problem p.json
    falc solve --quiet p.json --set 'name=a]]>b]]]>c'
    draws p.out "]>b" "]>c"
}

@test "a scan is drawn in greys from black, with all its pixels" {
    awk 'BEGIN { for (i = 0; i < 256; i++) for (j = 0; j < 256; j++) printf "%d%s", i + j, j < 255 ? " " : "\n" }' >scan.txt
    echo '{"type": "composite", "variables": {"X": [256, 256]},
           "minimize": [{"fn": "sum_squares", "of": "X", "minus": "scan.txt"}]}' >p.json
    falc solve --quiet p.json
    exits 0 falc plot p.out
    same "$(block 1 | wc -w)" 65536
    contains "$output" "0 'black', 1 'white'"
}

@test "a video in colour is drawn in colour" {
    ffmpeg -v error -f lavfi -i color=0xff8000:8x6,format=rgb24 -frames:v 9 f%d.png
    echo '{"type": "pcp", "D": {"file": "f*.png", "color": true}}' >p.json
    falc solve --quiet p.json
    draws p.out "L, frame 5"
    exits 0 falc plot p.out
    same "$(block 2 | wc -l)" 48
    same "$(block 2 | awk '{ print ($3 > 250), ($4 > 120 && $4 < 135), ($5 < 5) }' | uniq)" "1 1 1"
}

@test "the name of the picture stays text" {
    solved bp
    falc plot bp.out -o "| touch ran; 'a' b.png"
    [ -s "| touch ran; 'a' b.png" ]
    [ ! -e ran ]
}

@test "without a working gnuplot the earlier picture stays" {
    solved bp
    echo earlier >figure.png
    mkdir bin
    exits 1 env PATH="$PWD/bin" "$FALC" plot bp.out -o figure.png
    contains "$stderr" gnuplot-nox
    printf '#!/bin/sh\necho half a picture\nexit 1\n' >bin/gnuplot
    chmod +x bin/gnuplot
    exits 1 env PATH="$PWD/bin" "$FALC" plot bp.out -o figure.png
    [ "$(cat figure.png)" = earlier ]
}

@test "what is not a whole result is refused" {
    refuses "name the folder that 'falc solve' wrote" falc plot .
    solved pcp --format csv
    echo 1,2 >pcp.out/S.csv
    refuses "S is not as 'falc solve' wrote it" falc plot pcp.out
    solved bp
    printf '3\t4' >>bp.out/trace.tsv
    refuses trace.tsv falc plot bp.out
    [ -z "$output" ]
}

@test "the trade-off of a lasso is its l1 norm against its residual" {
    echo '{"type": "bp", "A": [[2, 0], [0, 2]], "b": [20, 1], "sweep": {"penalty": [8, 4]}}' >p.json
    falc solve --quiet --tol 1e-10 p.json
    exits 0 falc plot p.out
    # x = (10 - p/4, 0), which leaves (p/2, 1).
    [ "$(block 1 | awk '{ printf "%.2f %.2f, ", $1, $2 ^ 2 }')" = "8.00 17.00, 9.00 5.00, " ]
}

@test "a variable too large to form is drawn from its factors" {
    echo '{"type": "composite", "variables": {"W": [6000, 6000]},
           "minimize": [{"fn": "nuclear", "of": "W"}],
           "subject_to": [{"of": {"op": "select", "indices": [1, 2, 6001], "of": "W"},
                           "minus": [5, 1, 1], "in": "zero"}]}' >p.json
    falc solve --quiet p.json
    draws p.out "W, 1 entry in 900" "Singular values"
    exits 0 falc plot p.out
    [ "$(block 1 | head -n 1 | cut -d' ' -f1,2)" = "5 0" ]
}

@test "a path shows its coefficients by name, its error and the chosen penalty" {
    solved regression --set path.count=12 --set path.folds=3
    draws regression.out "Standardised coefficients" district=port "Held-out mean square" Nonzeros
    exits 0 falc plot regression.out
    contains "$output" "set arrow from first $(jq .penalty regression.out/result.json | cut -c 1-6)"
    solved imputation --set path.count=5
    draws imputation.out "X less its offsets" "Held-out mean square" Rank
    solved spcp --set delta=null --set norm=null --set 'path={"count": 3}'
    draws spcp.out "D ≈ L + S" Objective Rank
}

@test "refits and the answers of several responses are drawn, and resumed" {
    solved regression --set path.count=5 --set path.folds=3 --set refit=true
    draws regression.out x_refit "Standardised coefficients"
    echo '{"type": "bp", "A": [[2, 0], [0, 2], [1, 1]], "b": [[4, 0], [0, 6], [2, 3]], "penalty": 1, "refit": true}' >p.json
    falc solve --quiet p.json
    draws p.out x_refit Convergence
    exits 0 falc solve p.json --resume
    contains "$stderr" "in an earlier run"
}

@test "a path that was stopped before its first row is drawn" {
    for format in mat csv; do
        exits 3 solved regression --max-iter 1 --format "$format"
        draws regression.out "no penalty was finished"
    done
}

@test "with weights, the trade-off has the weighted norm" {
    echo '{"type": "bp", "A": [[2, 0], [0, 2]], "b": [20, 1], "weights": [2, 1], "sweep": {"penalty": [8, 4]}}' >p.json
    falc solve --quiet --tol 1e-10 p.json
    exits 0 falc plot p.out
    # x = (10 - p/2, 0), which leaves (p, 1).
    [ "$(block 1 | awk '{ printf "%.2f %.2f, ", $1, $2 ^ 2 }')" = "12.00 65.00, 16.00 17.00, " ]
}
