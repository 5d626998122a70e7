#!/usr/bin/env bats
# FALC alone, without a special method or a finisher.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

@test "--method falc solves every example, and verify agrees" {
    local file out
    for file in "$ROOT"/problems/*.json; do
        echo "$file"
        out=$(basename "$file" .json)
        exits 0 falc solve "$file" --method falc -o "$out"
        holds '.status == "optimal" and .methods == ["falc"]'
        falc verify "$file" -o "$out"
    done
}
