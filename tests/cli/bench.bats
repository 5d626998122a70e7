#!/usr/bin/env bats
# The measuring tools, on small problems. Nothing here judges a time.

load helpers

export PYTHONPATH=$ROOT/tests/bench PYTHONDONTWRITEBYTECODE=1

@test "the benchmark's own objective and infeasibility agree with the summary" {
    for name in bp partial-dct pcp spcp completion hankel spca; do
        falc solve --quiet "$ROOT/problems/$name.json" -o result >/dev/null
        exits 0 "$PYTHON" -c 'import accuracy, json, problem_files as files, sys
reached = accuracy.measure(files.load(sys.argv[1]), files.read_mat("result/solution.mat"))
print(json.dumps(vars(reached)))' "$ROOT/problems/$name.json"
        holds "(.objective | near($(jq .objective result/result.json); 1e-9)) and .infeasibility <= 1e-6"
    done
}

@test "and on the models that the benchmark's rows pose" {
    "$PYTHON" -c 'import pathlib, problem_files, rows
for name in "path-500x5000 tv-256 trend-10 quantile mri-tv bp-fft-262144 ratings pcp-complex-1000".split():
    problem_files.seeded(rows.ROWS[name].build, pathlib.Path(f"{name}.json"), 0, 0.03)'
    falc solve --quiet ./*.json >/dev/null
    "$PYTHON" -c 'import accuracy, json, numpy, pathlib, problem_files as files
for path in pathlib.Path().glob("*.json"):
    reached = accuracy.measure(files.load(path), files.read_mat(f"{path.stem}.out/solution.mat"))
    summary = json.load(open(f"{path.stem}.out/result.json"))
    assert numpy.isclose(numpy.ravel(reached.objective)[-1], summary["objective"], rtol=1e-8), path'
}

@test "rows are measured one at a time, and the tables keep them all" {
    local bench=("$PYTHON" "$ROOT/tests/bench/bench.py" --folder . --scale 0.05 --repeats 1 --threads 1)
    exits 0 "${bench[@]}" --rows pcp-2000
    exits 0 env RSCRIPT=nowhere "${bench[@]}" --rows ratings
    exits 0 "${bench[@]}" --rows pcp-2000 --falc-only
    contains "$(cat scale-0.05/peers.md)" "| AccAltProj " "copies of D" "softImpute absent"
    contains "$(cat scale-0.05/headlines.md)" "| robust PCA, 2000 x 2000 |" "AccAltProj (ours) |"
    exits 2 "${bench[@]}" --rows nothing
}

@test "the step suite counts its own rows and further files" {
    exits 0 "$PYTHON" "$ROOT/tests/bench/steps.py" --folder . --rows bp-exact "$ROOT/problems/pcp.json"
    contains "$(cat steps.md step-totals.md)" "| bp-exact |" "| pcp |" "| certified | 2 of 2 |"
}

@test "the paper's table stands beside the published one, and goes into a page" {
    exits 0 "$PYTHON" "$ROOT/tests/tables/tables.py" --folder . --size 100 --seeds 1 --tables 1 \
        --columns auto,I-ALM
    printf '%s\n' before '<!-- table-1.md -->' stale '<!-- end -->' \
        '<!-- absent.md -->' kept '<!-- end -->' >page
    exits 0 "$PYTHON" "$ROOT/tests/bench/manual.py" page .
    contains "$(cat page)" before "| rank | 25 | 5 |" "| certified |  | 1 of 1 |" kept
    run ! grep stale page
    contains "$(cat paper.md)" "| 1 | FALC, published | 40 | 3.5e-9 |" "| 1 | falc, "
    contains "$(cat table-1-I-ALM.md)" "| rank | 25 | 5 |"
}
