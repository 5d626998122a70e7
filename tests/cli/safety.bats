#!/usr/bin/env bats
# Nothing is lost when the machine fails, and what cannot work is refused before the solve. The
# tests of that use a problem that would not end.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

# limited OPTION VALUE COMMAND...: runs it under that ulimit.
limited() {
    (ulimit "$1" "$2" && exec timeout -s KILL 120 "${@:3}")
}

needs_namespaces() {
    unshare --map-root-user --mount true || skip "needs user namespaces"
}

# Gives out/ a small result, and $before its snapshot.
earlier_result() {
    tiny_problem small.json
    falc solve small.json -o out
    before=$(snapshot out)
}

no_leftovers() {
    same "$(find . -name '*.partial*')" ""
}

# vast_problem SIDE: vast.json, a problem of that size whose data is one entry.
vast_problem() {
    printf '%%%%MatrixMarket matrix coordinate real general\n%d %d 1\n1 1 1\n' "$1" "$1" >D.mtx
    echo '{"type": "pcp", "D": "D.mtx"}' >vast.json
}

@test "a file size limit exits with 1 and leaves the earlier result, in every format" {
    earlier_result
    local format
    for format in mat mtx npy csv; do
        exits 1 limited -f 8 falc solve "$ROOT/problems/pcp.json" -o out --format $format
        contains "$stderr" "out/" "cannot write"
        same "$output" ""
        same "$(snapshot out)" "$before"
    done
    no_leftovers
}

@test "a full disk exits with 1 and leaves the earlier result" {
    needs_namespaces
    earlier_result
    mkdir disk
    # shellcheck disable=SC2016 # for the inner shell
    exits 1 unshare --map-root-user --mount sh -c '
        mount -t tmpfs -o size=40k tmpfs disk && mv out disk || exit 9
        falc solve "$ROOT/problems/pcp.json" -o disk/out
        code=$?
        cp -r disk/. . && exit $code'
    contains "$stderr" "disk/out/solution.mat" "No space left"
    same "$(snapshot out)" "$before"
    no_leftovers
}

@test "a stdout or a trace that cannot be written exits with 1" {
    tiny_problem a.json
    tiny_problem b.json
    local command
    for command in 'solve a.json' 'solve a.json b.json' 'solve a.json --print x' 'verify a.json' \
        'check a.json' 'cat a.out:x' 'info a.out' '--help'; do
        exits 1 sh -c "falc $command >/dev/full"
        contains "$stderr" "No space left"
    done
    exits 1 falc solve a.json --trace /dev/full
    exits 1 falc solve a.json --trace absent/trace.tsv
    no_leftovers
}

@test "a kill with half the files written leaves the earlier result; the next run tidies up" {
    earlier_result
    endless_problem hard
    launch falc solve hard/problem.json -o out --set 'sweep={"solver.tol": [0.1, 1e-14]}'
    eventually test -s .out.partial-0/1/solution.mat
    kill -KILL "$pid"
    ends 137
    same "$(snapshot out)" "$before"
    exits 0 falc solve small.json -o out
    same "$(echo out/*)" "out/result.json out/solution.mat out/trace.tsv"
    no_leftovers
}

@test "an output below a file, or with too long a name, is found before the solve" {
    endless_problem hard
    run falc solve hard/problem.json -o hard/data.mat/out
    contains "$output" "cannot write: Not a directory"
    run falc solve hard/problem.json -o "$(printf 'n%.0s' {1..300})"
    contains "$output" "cannot write: File name too long"
}

@test "an output without write permission is found before the solve" {
    local as_user=()
    if [ "$EUID" -eq 0 ]; then
        needs_namespaces
        as_user=(unshare --user) # there, root is bound by permissions
    fi
    endless_problem hard
    mkdir -m 555 locked
    exits 2 "${as_user[@]}" falc solve hard/problem.json -o locked/out
    contains "$stderr" "locked/out: cannot write: Permission denied"
}

@test "only an empty folder or a result is replaced" {
    endless_problem hard
    mkdir mine empty
    echo '{}' >mine/result.json
    echo notes >file
    refuses "not a falc result" falc solve hard/problem.json -o mine
    refuses "not a folder" falc solve hard/problem.json -o file
    refuses "not a falc result" falc solve hard/problem.json -o .
    same "$(cat mine/result.json file)" $'{}\nnotes'
    exits 3 falc solve hard/problem.json -o empty --max-iter 1
}

@test "a new result drops the files of the old one, but keeps the user's" {
    tiny_problem p.json
    falc solve p.json --format csv
    echo notes >p.out/notes.txt
    falc solve p.json
    same "$(echo p.out/*)" "p.out/notes.txt p.out/result.json p.out/solution.mat p.out/trace.tsv"
}

@test "an input is never overwritten" {
    earlier_result
    ln -s out link
    echo '{"type": "pcp", "D": "link/solution.mat:x"}' >next.json
    refuses "holds the input" falc solve next.json -o out
    refuses "is an input" falc solve next.json --trace out/solution.mat
    refuses "is an input" falc solve next.json --trace ./next.json
    refuses "is the input" falc cat link:x -o out/solution.mat
    same "$(snapshot out)" "$before"
}

@test "runs that race into one folder leave one whole result" {
    local scale runs=()
    for scale in $(seq 8); do
        tiny_problem "$scale.json" "$scale"
        falc solve "$scale.json" -o out --format csv &
        runs+=($!)
    done
    for scale in "${runs[@]}"; do
        wait "$scale"
    done
    exits 0 falc verify out
    no_leftovers
}

@test "a run into a folder does not disturb a slower one, which then replaces it" {
    endless_problem hard
    launch falc solve hard/problem.json -o out --format npy
    eventually solving out
    earlier_result
    kill -TERM "$pid"
    ends 143
    exits 3 falc verify out
    holds '.verified and .type == "spcp"'
    [ ! -e out/solution.mat ]
}

@test "a problem too large for the machine is refused with the memory it needs" {
    vast_problem 3000000
    refuses "of memory, but" falc solve vast.json
    refuses "of memory, but" falc check vast.json
    refuses "of memory, but" falc generate pcp --rows 3000000 -o vast
    [ ! -e vast.out ]
}

@test "a problem too large for the ulimit is refused, and a small one is solved" {
    skip_if_sanitized
    vast_problem 6000
    local option
    for option in -v -d; do
        refuses "the ulimit is 614 MB" limited $option 600000 falc solve vast.json
        exits 0 limited $option 600000 falc solve "$ROOT/problems/pcp.json" -o out --threads 16
    done
}

@test "a ulimit with no room for BLAS is refused, not waited on" {
    skip_if_sanitized
    refuses "BLAS needs" limited -d 100000 falc solve "$ROOT/problems/pcp.json" -o out
    exits 0 limited -d 100000 falc --version
}

@test "a BLAS that takes its buffers as it is loaded does not hang under a ulimit" {
    skip_if_sanitized
    # As OpenBLAS 0.3.29 does: a buffer a thread, and it tries again for ever.
    cc -shared -fPIC -x c -o eager.so - <<'END'
#include <stdlib.h>
__attribute__((constructor)) static void take_buffers(void) {
    for (int left = atoi(getenv("OPENBLAS_NUM_THREADS")); left > 0;)
        left -= malloc(129 << 20) != NULL;
}
END
    local eager=(env OPENBLAS_NUM_THREADS=2 LD_PRELOAD="$PWD/eager.so" falc --version)
    (($(nproc --all) == 1)) || exits 0 limited -d 200000 "${eager[@]}"
    refuses "BLAS needs more memory to start" limited -d 100000 "${eager[@]}"
}

@test "a variable too large for a .mat is refused before the solve" {
    echo '{"type": "composite", "variables": {"x": [270000000]},
           "minimize": [{"fn": "l1", "of": "x"}]}' >long.json
    run falc check long.json
    [ "$status" -eq 0 ] || skip "this machine could not hold it in any format"
    refuses "--format npy" falc solve long.json
    [ ! -e long.out ]
}
