#!/usr/bin/env bats
# Users' names and paths stay text in every kind of output.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

ODD=$'=a "b" \\n, <&amp;> é\t%s\n\e[31m'
SHOWN='=a "b" \n, <&amp;> é\x09%s\x0a\x1b[31m'

@test "JSON gives back a name and a path exactly, in a summary and in an error" {
    tiny_problem "set/$ODD.json"
    echo '{' >"set/$ODD-bad.json"
    exits 2 falc solve set
    [ "${#lines[@]}" -eq 2 ]
    same "$(jq -r '.name' <<<"${lines[0]}")" "$ODD-bad"
    same "$(jq -r '.name, .output' <<<"${lines[1]}")" "$ODD"$'\n'"set/$ODD.out"
    exits 0 falc verify "set/$ODD.out"
    same "$(jq -r .name <<<"$output")" "$ODD"
}

@test "a name that is not UTF-8 still gives valid JSON, and can be resumed" {
    tiny_problem $'caf\xe9.json'
    falc solve $'caf\xe9.json' >summary
    "$PYTHON" -c 'import json; assert json.load(open("summary", encoding="utf-8"))["name"] == "caf\ufffd"'
    exits 0 falc solve $'caf\xe9.json' --resume
    contains "$stderr" "in an earlier run"
}

@test "stderr and a table spell out control characters" {
    tiny_problem "$ODD.json"
    exits 0 falc solve "$ODD.json"
    [ "${#stderr_lines[@]}" -eq 1 ]
    contains "$stderr" "$SHOWN: optimal"
    echo 1,2 >"$ODD.csv"
    exits 0 falc info "$ODD.csv"
    same "${lines[1]}" "$SHOWN.csv"$'\t1x2\tdouble\t2\t0'
}

@test "a CSV holds numbers and nothing of a name" {
    tiny_problem "$ODD.json"
    falc solve "$ODD.json" -o out --format csv
    same "$(cat out/*.csv | tr -d '0-9.,e+\n-')" ""
}

@test "Graphviz shows a name as the terminal does" {
    tiny_problem "$ODD.json"
    falc check "$ODD.json" --dot | dot -Tsvg >graph.svg
    "$PYTHON" -c 'import sys, xml.etree.ElementTree as tree
assert sys.argv[1] in tree.parse("graph.svg").getroot().itertext()' "$SHOWN (bp)"
}

@test "a name that looks like an option follows --" {
    tiny_problem ./-q.json
    exits 0 falc solve -- -q.json
    holds '.output == "-q.out"'
}
