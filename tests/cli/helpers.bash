# Shared by the bats files: `load helpers`. Each test starts in an empty folder of its own, with
# the program on the PATH as `falc`; $ROOT is the top of the source tree.
# shellcheck disable=SC2154 # bats sets status, output and stderr

bats_require_minimum_version 1.5.0

ROOT=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
FALC=${FALC:-$ROOT/build/falc}
PATH=$(dirname "$FALC"):$PATH
# Debian's own Python is the one that sees python3-scipy and python3-pandas.
PYTHON=/usr/bin/python3
export ROOT FALC PATH PYTHON

setup() {
    cd "$BATS_TEST_TMPDIR" || return
}

fail() {
    printf '%s\n' "$@" >&2
    return 1
}

# exits CODE COMMAND...: runs it without stdin and demands that code. Sets $output and $stderr.
exits() {
    local code=$1
    shift
    run --separate-stderr "$@" </dev/null
    [ "$status" -eq "$code" ] || fail "exit $status, not $code: $*" "$output" "$stderr"
}

# contains TEXT PART...
contains() {
    local text=$1 part
    shift
    for part; do
        [[ $text == *"$part"* ]] || fail "no '$part' in:" "$text" || return
    done
}

# refuses PART COMMAND...: bad input, and the message says PART.
refuses() {
    local part=$1
    shift
    exits 2 "$@"
    contains "$stderr" "$part"
}

# holds FILTER [FILE]: the jq condition is true of the JSON in FILE, or in $output. The filter may
# use `near(value; relative tolerance)`.
holds() {
    local json=$output
    [ $# -lt 2 ] || json=$(cat "$2")
    # shellcheck disable=SC2016 # jq's variables
    local near='def near($value; $tol): (. - $value | fabs) <= $tol * ($value | fabs);'
    [ "$(jq "$near $1" <<<"$json" | sort -u)" = true ] || fail "not true: $1" "$json"
}

# eventually COMMAND...: waits, for a minute at most, until it succeeds.
eventually() {
    local _
    for _ in $(seq 3000); do
        "$@" && return
        sleep 0.02
    done
    fail "never came true: $*"
}

# tiny_problem FILE [SCALE]: basis pursuit whose answer is x = (0, 0, SCALE).
tiny_problem() {
    mkdir -p "$(dirname "$1")"
    printf '{"type": "bp", "A": [[1, 0, 1], [0, 1, 1]], "b": [%s, %s]}\n' "${2:-1}" "${2:-1}" >"$1"
}

# The sanitizers reserve terabytes of address space, and end a crashing program their own way.
skip_if_sanitized() {
    if ldd "$FALC" | grep -q libasan; then
        skip "not under the sanitizers"
    fi
}

# endless_problem FOLDER [ROWS]: FOLDER/problem.json, whose tolerance lies thousands of steps away.
endless_problem() {
    falc generate spcp --rows "${2:-160}" --rank $((${2:-160} / 4)) --density 0.3 --noise 0.01 -q -o "$1"
    jq '.solver = {tol: 1e-14, feas_tol: 1e-6}' "$1/problem.json" >"$1/edited"
    mv "$1/edited" "$1/problem.json"
}

# solving RESULT: a solve into that folder is under way.
solving() {
    compgen -G "$(dirname "$1")/.$(basename "$1").partial-*/trace.tsv" >/dev/null
}

# launch COMMAND...: starts it as $pid, writing to the files stdout and stderr.
launch() {
    "$@" </dev/null >stdout 2>stderr 3>&- &
    pid=$!
}

# ends CODE: waits for what was launched, and demands that code. Sets $output and $stderr.
ends() {
    status=0
    wait "$pid" || status=$?
    pid='' output=$(<stdout) stderr=$(<stderr)
    [ "$status" -eq "$1" ] || fail "exit $status, not $1" "$output" "$stderr"
}

teardown() {
    [ -z "${pid:-}" ] || kill -KILL "$pid" 2>/dev/null || true
}

# snapshot FOLDER: the names and contents of all that it holds.
snapshot() {
    find "$1" -type f -exec cksum {} + -o -print | sort
}

# same FOUND EXPECTED
same() {
    [ "$1" = "$2" ] || fail "found:" "$1" "expected:" "$2"
}
