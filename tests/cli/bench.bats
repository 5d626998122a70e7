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
    contains "$(cat table-1-I-ALM.md)" "| rank | 25 | 5 |"
}
