#!/usr/bin/env bats
# The manual, the help and the program say the same, and the manual's examples run.
# shellcheck disable=SC2154,SC2016 # bats sets output; backquotes here are Markdown's

load helpers

# section HEADING [PAGE]: falc(1), or that page, from there to the next heading of its level or above.
section() {
    awk -v heading="$1" -v level="${1%% *}" '
        /^#+ / && length($1) <= length(level) { inside = $0 == heading; next }
        inside' "$ROOT/man/${2:-falc.1}.md"
}

# quoted_in_column NUMBER: the words in backquotes in that column of a table.
quoted_in_column() {
    grep '^|' | cut -d '|' -f $(($1 + 1)) | grep -o '`[a-z_]*`' | tr -d '`' | sort -u
}

commands() {
    falc --help | sed -n '/^Commands:/,/^$/s/^  \([a-z]\+\) .*/\1/p'
}

@test "the manual has the commands of the help, in its order" {
    same "$(section '# COMMANDS' | sed -n 's/^## //p')" "$(commands)"
    local command
    for command in $(commands); do
        contains "$(section '# SYNOPSIS')" "$(falc "$command" --help | sed -n '1s/^Usage: //p')"
    done
}

@test "the manual has the options of each command's help, with their letters and values" {
    local command
    for command in $(commands); do
        same "$(section "## $command" | grep -B 1 '^: ' | grep '^`' | tr -d '`')" \
            "$(falc "$command" --help | grep -v -e --help | grep -oP '^ {2,6}\K(-\w, )?--\S+( [A-Z]\S*)?')"
    done
}

@test "the help fits 80 columns" {
    local command
    for command in '' $(commands); do
        same "$(falc help ${command:+"$command"} | awk 'length > 80')" ""
    done
}

@test "the defaults in the help and the manual are the program's" {
    tiny_problem p.json
    falc solve p.json >summary
    local text
    for text in "$(falc solve --help)" "$(section '## solve')"; do
        holds ".settings.tol == $(grep -oP 'gap to prove \(\K[^)]+' <<<"$text")" summary
        holds ".settings.feas_tol == $(xargs <<<"${text//\'/}" | grep -oP 'tol`? and \K[^)]+')" summary
        holds ".settings.max_iter == $(grep -oP 'inner steps \(\K[^)]+' <<<"$text")" summary
    done
}

@test "the manual has the keys of a summary, the columns of a trace and every status" {
    falc solve "$ROOT/problems/pcp.json" -o out --set 'sweep={"lambda": [0.15]}' >summary
    same "$(section '# THE SUMMARY' falc-result.5 | quoted_in_column 1)" \
        "$(jq -r '.properties | keys[]' "$ROOT/schemas/summary.schema.json" | grep -vx error | sort)"
    same "$(section '# TRACE' falc-result.5 | quoted_in_column 1)" "$(head -n 1 out/1/trace.tsv | tr '\t' '\n' | sort)"
    same "$(section '# EXIT STATUS' | quoted_in_column 2)" \
        "$(jq -r '.. | .status?.enum? // empty | .[]' "$ROOT/schemas/summary.schema.json" | grep -vx error | sort -u)"
}

@test "every page that is named exists, and the README lists every page" {
    local pages
    pages=$(cd "$ROOT/man" && printf '%s\n' *.md | sed -E 's/\.(.)\.md/(\1)/' | sort)
    same "$(grep -ohP 'falc(-[a-z]+)?\(\d\)' "$ROOT"/man/*.md "$ROOT"/schemas/* | sort -u)" "$pages"
    same "$(grep -oP '^\| \[\K[^]]+' "$ROOT/README.md" | sort)" "$pages"
}

@test "the manual's examples run, and do what it says" {
    section '# EXAMPLES' | sed -n 's/^    //p' >examples.sh
    exits 0 env PATH="$(dirname "$FALC"):$(dirname "$PYTHON"):$PATH" bash -e -o pipefail examples.sh
    contains "$output" '"verified":true' '"infeasibility" *******' $'runs/3/problem.out\t' \
        $'count    3.0' dual_residual
    contains "$(<L.svg)" '<image'
    same "$(wc -l <outliers.txt)" "$(jq .nonzeros demo/problem.out/result.json)"
    [[ $stderr != *[Ww]arning* ]]
}
