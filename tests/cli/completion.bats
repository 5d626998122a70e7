#!/usr/bin/env bats
# Bash completion agrees with --help and with what the program accepts.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# offers WORD...: what Tab offers after `falc WORD...`, sorted, on one line.
offers() (
    set +e
    trap - ERR
    # shellcheck source=/dev/null
    source "$ROOT/src/packaging/completion.bash"
    # shellcheck disable=SC2034 # read by the completion
    COMP_WORDS=(falc "$@") COMP_CWORD=$#
    _falc falc
    printf '%s\n' "${COMPREPLY[@]}" | LC_ALL=C sort | paste -s -d ' '
)

is() {
    [ "$1" = "$2" ] || fail "offered: $1" "wanted: $2"
}

@test "completion offers every command, and exactly the options in its help" {
    is "$(offers '')" 'apply cat check generate info plot solve verify'
    is "$(offers --)" '--help --version'
    local command
    for command in $(offers ''); do
        is "$(offers "$command" -)" "$(falc "$command" --help | sed '1,/^Options:/d' | cut -c 7-26 |
            grep -oE '^--[a-z-]+' | LC_ALL=C sort | paste -s -d ' ')"
    done
    is "$(offers solve --t)" '--threads --time-limit --tol --trace'
}

@test "completion offers the words that the program accepts" {
    tiny_problem p.json
    local word
    is "$(offers solve --format '')" 'csv mat mtx npy'
    is "$(offers solve --format =)" 'csv mat mtx npy'
    is "$(offers solve --format = m)" 'mat mtx'
    for word in $(offers solve --format ''); do
        exits 0 falc solve p.json --format "$word"
    done
    refuses 'choose from auto, paper' falc solve p.json --schedule '?'
    is "$(offers solve --schedule '')" 'auto paper'
    refuses 'choose from auto, falc' falc solve p.json --method '?'
    is "$(offers solve --method '')" 'auto falc'
    is "$(offers solve --keep '')" 'all summary'
    for word in $(offers solve --keep ''); do
        exits 0 falc solve p.json --keep "$word"
    done
    refuses 'choose from' falc generate '?' -o made
    is "$(offers generate '')" "$(tr -s ', ' '\n' <<<"${stderr##*from }" | sort | paste -s -d ' ')"
}

@test "completion offers problems, data or folders as each place needs" {
    mkdir folder
    touch 'a b.json' data.mtx
    is "$(offers solve '')" 'a b.json folder'
    is "$(offers solve --resume '')" 'a b.json folder'
    is "$(offers solve -o '')" folder
    is "$(offers solve --start '')" folder
    is "$(offers solve --trace d)" data.mtx
    is "$(offers solve --tol '')" ''
    is "$(offers cat d)" data.mtx
    is "$(offers plot '')" folder
    is "$(offers apply '')" folder
    is "$(offers apply folder d)" data.mtx
}
