#!/usr/bin/env bats
# The callers in Python and MATLAB. Their temporary folder has a name that a shell would misread.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    export TMPDIR="$PWD/it's \$(here); a:b" PYTHONPATH=$ROOT/src/clients/python
    mkdir "$TMPDIR" work
    cd work || return
    IN_PYTHON=("$PYTHON" -B "$ROOT/tests/cli/clients.py")
    IN_OCTAVE=(octave-cli --quiet --no-history --norc --path "$ROOT/src/clients/matlab:$ROOT/tests/cli" --eval)
}

nothing_is_left() {
    same "$(find "$TMPDIR" . -mindepth 1)" ""
}

# interrupted COMMAND...: Ctrl-C, which goes to a whole group of processes, comes during its solve.
interrupted() {
    launch setsid env --default-signal=INT "$@"
    eventually has_begun
    kill -INT -- "-$pid"
    wait "$pid" || true
    pid=''
    run ! pgrep -f "output=$BATS_TEST_TMPDIR"
    rm stdout stderr
    nothing_is_left
}

has_begun() {
    [ -n "$(find "$TMPDIR" -name trace.tsv)" ]
}

@test "Python: data in every form, options, errors, warnings and sweeps" {
    exits 0 "${IN_PYTHON[@]}"
    nothing_is_left
}

@test "Python: Ctrl-C leaves nothing" {
    interrupted "$PYTHON" -B -c 'import falc, numpy
falc.solve({"type": "spcp", "D": numpy.random.randn(500, 500), "delta": 1}, tol=1e-15, threads=1)'
}

@test "Octave: data in every form, options, errors, warnings and sweeps" {
    exits 0 "${IN_OCTAVE[@]}" clients
    nothing_is_left
}

@test "Octave: Ctrl-C leaves nothing" {
    interrupted "${IN_OCTAVE[@]}" \
        "falc_solve(struct('type', 'spcp', 'D', randn(500), 'delta', 1), 'tol', 1e-15, 'threads', 1)"
}
