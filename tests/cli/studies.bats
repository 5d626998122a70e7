#!/usr/bin/env bats
# Generated instances, grids and --keep summary.
# shellcheck disable=SC2016,SC2154 # awk's and jq's variables; bats sets output and stderr

load helpers

# Twelve cells. With 30 rows every x is recovered, and with 2 none.
phases() {
    echo '{"type": "bp", "generate": {"cols": 40}, "sweep": {"generate.rows": [2, 30],
           "generate.density": [0.075, 0.1], "generate.seed": {"from": 1, "to": 3}}}' >p.json
}

# column NAME [FOLDER]: of sweep.tsv, on one line.
column() {
    awk -F '\t' -v name="$1" 'NR == 1 { while ($++j != name) if (j > NF) exit 1; next } { print $j }' \
        "${2:-p.out}/sweep.tsv" | xargs
}

@test "generate in a problem is the instance that the command writes" {
    local type found
    for type in bp pcp spcp completion hankel; do
        falc generate $type --rows 24 --noise 0.001 --seed 5 --complex -q -o $type
        echo '{"type": "'$type'", "generate": {"rows": 24, "noise": 0.001, "seed": 5, "complex": true}}' >p.json
        exits 0 falc solve p.json --threads 1
        found=$output
        exits 0 falc solve $type/problem.json --threads 1
        holds "(.objective | near($(jq .objective <<<"$found"); 2e-4)) and (.errors | keys) == $(jq '.errors | keys' <<<"$found")"
        exits 0 falc verify p.out
    done
}

@test "the problem's own penalty replaces the generated ball, but its own data is refused" {
    echo '{"type": "bp", "generate": {"cols": 40, "noise": 0.1}}' >p.json
    exits 0 falc solve p.json --set penalty=1000
    holds '.nonzeros == 0'
    refuses "A: generate makes this" falc solve p.json --set 'A=[[1]]'
    refuses "bp has no generate.rank" falc solve p.json --set generate.rank=2
    refuses 'cannot generate "spca"' falc solve p.json --set type=spca
}

@test "the truth of a generated hankel follows its length" {
    echo '{"type": "hankel", "generate": {"rows": 30, "rank": 2}, "length": 40}' >p.json
    exits 0 falc solve p.json
    holds '.errors.x < 0.1'
}

@test "a refit is measured against the same truth, and has columns in the table" {
    echo '{"generate": {"rows": 40, "noise": 0.01}, "refit": true, "sweep": {"generate.seed": [1]}}' >p.json
    local pair type name
    for pair in bp:x spcp:L completion:X; do
        type=${pair%:*} name=${pair#*:}
        exits 0 falc solve p.json --set "type=$type"
        holds ".errors | .${name}_refit < 0.1 and .${name}_refit != .$name"
        contains "$(head -n 1 p.out/sweep.tsv)" "errors.${name}_refit" refit.noise
        exits 0 falc verify p.out
        exits 0 falc plot p.out/1
        contains "$output" "${name}_refit"
    done
}

@test "a grid runs its last key fastest, and each cell is a result" {
    phases
    exits 0 falc solve p.json -j 2
    contains "$stderr" "12 cells" "12 optimal"
    holds '.sweep | has("key") == false and .count == 12 and (.values | length) == 3'
    same "$(column generate.rows)" "2 2 2 2 2 2 30 30 30 30 30 30"
    same "$(column generate.seed)" "1 2 3 1 2 3 1 2 3 1 2 3"
    same "$(jq .sweep.index p.out/summaries.jsonl | xargs)" "$(seq 12 | xargs)"
    holds '.sweep.values == {"generate.rows": 30, "generate.density": 0.1, "generate.seed": 2}' p.out/11/result.json
    exits 0 falc verify p.out
    [ "${#lines[@]}" -eq 12 ]
    exits 0 falc verify p.out/11
}

@test "shards that run at once leave the table of one run" {
    phases
    falc solve -q p.json -o whole --threads 1 >/dev/null
    local keep shard pids
    for keep in all summary; do
        pids=()
        for shard in 1 2 3 4 5; do
            falc solve -q p.json --shard $shard/5 --keep $keep --threads 1 >$shard.jsonl &
            pids+=($!)
        done
        for shard in "${pids[@]}"; do
            wait "$shard"
        done
        same "$(jq .sweep.index 2.jsonl | xargs)" "2 7 12"
        same "$(cut -f 1-6 p.out/sweep.tsv)" "$(cut -f 1-6 whole/sweep.tsv)"
    done
    same "$(echo p.out/*)" "p.out/summaries.jsonl p.out/sweep.tsv"
    same "$(find . -maxdepth 1 -name '.?*')" ""
}

@test "--resume solves only the cells that are missing, whatever a killed run left" {
    phases
    local keep first
    for keep in all summary; do
        exits 0 falc solve p.json --keep $keep --shard 2/3
        first=$output
        printf '{"version": 1, "na' >>p.out/summaries.jsonl
        exits 0 falc solve p.json --keep $keep --resume -j 2
        contains "$stderr" "12 optimal (4 from an earlier run)"
        same "$(grep -cxF "$first" <<<"$output")" 4
        same "$(column index)" "$(seq 12 | xargs)"
    done
    exits 0 falc solve p.json --resume
    [[ $stderr != *earlier* ]]
    exits 0 falc verify p.out
}

@test "a failed cell is a row, and the grid goes on" {
    echo '{"type": "pcp", "generate": {"rows": 6}, "sweep": {"generate.rank": [7, 1], "generate.seed": [1, 2]}}' >p.json
    exits 2 falc solve p.json
    contains "$stderr" "cell 2 (generate.rank = 7, generate.seed = 2)" "2 optimal, 2 errors"
    same "$(jq -r '"\(.sweep.index) \(.status)"' <<<"$output" | xargs)" "1 error 2 error 3 optimal 4 optimal"
    same "$(column status)" "error error optimal optimal"
    [[ $(column errors.L) == "NaN NaN "[0-9]* ]]
    exits 3 falc verify p.out
    contains "$stderr" "2 of 4 cells have no result"
    exits 0 falc plot p.out
}

@test "a cell whose worker is killed is a row too" {
    endless_problem hard
    launch falc solve hard/problem.json -o out --set 'sweep={"solver.tol": [1e-14, 0.1], "solver.seed": [1]}'
    eventually solving out/1
    kill -KILL "$(pgrep --parent "$pid")"
    ends 1
    same "$(column status out)" "error optimal"
}

@test "an interrupted grid keeps its cells, and writes its table" {
    endless_problem hard
    launch falc solve hard/problem.json -o out --set 'sweep={"solver.tol": [0.1, 1e-14, 0.2], "solver.seed": [1]}'
    eventually solving out/2
    eventually grep -q optimal out/summaries.jsonl
    kill -TERM "$pid"
    ends 143
    contains "$stderr" "1 left for --resume"
    same "$(column status out)" "optimal interrupted"
}

@test "bad input leaves an earlier grid alone, and another problem replaces all but the user's files" {
    phases
    falc solve -q p.json >/dev/null
    touch p.out/notes p.out/3/mine
    local before
    before=$(snapshot p.out)
    refuses "bp has no generate.rank" falc solve p.json --set generate.rank=2
    refuses "must be a whole number" falc solve p.json --set 'sweep.generate.rows={"from": 2, "to": 3, "count": 3}'
    refuses "would replace p.out/3" falc solve p.json --tol 1e-6 --start p.out/3
    refuses "--print takes one solve" falc solve p.json --print x
    same "$(snapshot p.out)" "$before"
    tiny_problem p.json
    exits 0 falc solve p.json
    same "$(find p.out -type f -name '[!.]*' | sort | xargs)" \
        "p.out/3/mine p.out/notes p.out/result.json p.out/solution.mat p.out/trace.tsv"
}

@test "in a batch, a grid is one problem" {
    phases
    tiny_problem z.json
    exits 0 falc solve p.json z.json -j 2 --shard 1/2 --keep summary
    [ "${#lines[@]}" -eq 12 ]
    same "$(column index)" "$(seq 12 | xargs)"
}

@test "--keep summary leaves nothing to verify, and --resume knows it" {
    tiny_problem p.json
    exits 0 falc solve p.json --keep summary
    holds '.variables == []'
    same "$(echo p.out/*)" p.out/result.json
    refuses "nothing to check" falc verify p.out
    refuses "--keep summary" falc solve p.json --keep summary --print x
    refuses "neither all nor summary" falc solve p.json --keep some
    exits 0 falc solve p.json --keep summary --resume
    contains "$stderr" "in an earlier run"
    exits 0 falc solve p.json --resume
    exits 0 falc verify p.out
}

@test "a sweep of one key that keeps summaries goes on after those that it has" {
    echo '{"type": "bp", "A": [[1]], "b": [10], "sweep": {"delta": {"from": 1, "to": 3}}}' >p.json
    exits 0 falc solve p.json --keep summary
    holds '.output == "p.out" and .sweep.values.delta == .sweep.value'
    same "$(echo p.out/*)" "p.out/summaries.jsonl p.out/sweep.tsv"
    refuses "nothing to check" falc verify p.json
    local first
    first=$(head -n 2 p.out/summaries.jsonl)
    echo "$first" >p.out/summaries.jsonl
    exits 0 falc solve p.json --keep summary --resume
    same "$(head -n 2 <<<"$output")" "$first"
    same "$(column delta)" "1 2 3"
    exits 0 falc plot p.out
    contains "$output" "3 of 3 values optimal"
}

@test "the recipes for clusters take a grid" {
    phases
    exits 0 env PARALLEL_HOME="$PWD" "$ROOT/problems/gnu-parallel.sh" 3 p.json out --keep summary
    same "$(column index out)" "$(seq 12 | xargs)"
    exits 0 env SLURM_ARRAY_TASK_{ID=1,MIN=0,MAX=3,COUNT=4} "$ROOT/problems/slurm-array.sh" p.json tasks
    same "$(column index tasks)" "2 6 10"
}

@test "a heat map has the share recovered, or the mean of a column" {
    phases
    falc solve -q p.json --keep summary >/dev/null
    cells() { sed -n '/^$data1 << END/,/^END/p' <<<"$output" | sed '1d;$d' | paste -sd ,; }
    exits 0 falc plot p.out
    same "$(cells)" "0 0 0,1 0 1,0 1 0,1 1 1"
    contains "$output" "rows (measurements)" "share recovered" "mean over generate.seed"
    exits 0 falc plot p.out --x generate.density --z index
    same "$(cells)" "0 0 2,1 0 5,0 1 8,1 1 11"
    exits 0 falc plot p.out -o figure.pdf
    same "$stderr" ""
    refuses 'did you mean "iterations"' falc plot p.out --z iteration
    falc solve -q p.json --set generate.density=0.1 >/dev/null
    exits 0 falc plot p.out
    same "$(cells)" "2 0,30 1"
}

@test "each phase diagram runs from recovery to failure" {
    local name sweep
    for name in bp pcp completion; do
        sweep=$(jq -c '.sweep | map_values([.from, .to]) | .["generate.seed"] = [1]' "$ROOT/problems/studies/$name-phases.json")
        exits 0 falc solve "$ROOT/problems/studies/$name-phases.json" -o out --set "sweep=$sweep" --keep summary
        same "$(jq '[.errors[]][0] < 1e-3' <<<"$output" | sort -u | xargs)" "false true"
    done
}

@test "the paper's tables recover L, also at a smaller size" {
    local table
    for table in 1 2; do
        exits 0 falc solve "$ROOT/problems/studies/table-$table.json" -o out --shard 1/10 \
            --set generate.rows=100 --set generate.rank=5
        holds '.errors.L < 1e-3 and .rank == 5'
    done
}
