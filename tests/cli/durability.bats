#!/usr/bin/env bats
# Whatever goes wrong while writing, what was there before stays whole.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

# An earlier result in work/out, a copy of it, and a problem whose result takes about 100 kB.
setup() {
    cd "$BATS_TEST_TMPDIR" || return
    tiny_problem tiny.json
    falc solve -q tiny.json -o work/out >/dev/null
    echo mine >work/out/notes.txt
    cp -r work before
    falc generate pcp --rows 80 --cols 80 -o large 2>/dev/null
}

with_size_limit() (
    ulimit -f 8
    exec "$@"
)

@test "a file size limit leaves the earlier result, in every format" {
    for format in mat mtx npy csv; do
        exits 1 with_size_limit falc solve large/problem.json -o work/out --format "$format"
        contains "$stderr" 'work/out/' 'ulimit -f'
        diff -r before work
    done
}

@test "a full disk leaves the earlier result" {
    mkdir disk
    unshare -rm mount -t tmpfs none disk || skip "cannot mount a small disk here"
    # shellcheck disable=SC2016 # for the inner shell
    exits 1 unshare -rm sh -c 'mount -t tmpfs -o size=64k none disk && cp -r work/out disk &&
        falc solve large/problem.json -o disk/out; code=$?; cp -r disk after; exit $code'
    contains "$stderr" 'No space left' 'free some space'
    diff -r before after
}

@test "a failed conversion leaves the earlier file" {
    for extension in mat mtx.gz npy csv; do
        echo old | tee "before/x.$extension" >"work/x.$extension"
        exits 1 with_size_limit falc cat large/data.mat:D -o "work/x.$extension"
        diff -r before work
    done
    run -1 bash -c 'falc cat large/data.mat:D >/dev/full'
    contains "$output" 'No space left'
}

@test "a killed run leaves the earlier result, and the next run clears up" {
    # The run waits at its trace, a pipe without a reader, once it has begun its folder.
    mkfifo pipe
    falc solve -q large/problem.json -o work/out --trace pipe 3>&- &
    eventually test -e work/.out.partial-0/.falc-result
    kill -KILL $!
    wait $! || true
    diff -r before/out work/out
    exits 0 falc solve large/problem.json -o work/out
    [ "$(ls -A work)" = out ]
    [ "$(cat work/out/notes.txt)" = mine ]
}

@test "two runs into one folder leave one whole result" {
    falc solve -q large/problem.json -o work/out --format npy >/dev/null 3>&- &
    falc solve -q large/problem.json -o work/out --format mtx >/dev/null
    wait $!
    exits 0 falc verify large/problem.json -o work/out
    [ "$(find work/out -name 'L.*' -o -name '*.mat' | wc -l)" -eq 1 ]
}

@test "an output that cannot be used is found before the solve" {
    mkdir papers
    echo draft >papers/result.json
    refuses 'not a falc result' falc solve tiny.json -o papers --trace trace.tsv
    refuses 'cannot write' falc solve tiny.json -o tiny.json/out --trace trace.tsv
    refuses 'cannot write' falc solve tiny.json -o /proc/out --trace trace.tsv
    [ ! -e trace.tsv ]
    [ "$(cat papers/result.json)" = draft ]
}

@test "an input is never overwritten" {
    echo '{"type": "pcp", "D": "work/out/solution.mat:x"}' >again.json
    refuses 'holds the input' falc solve again.json -o work/out
    ln -s work/out/solution.mat link.mat
    refuses 'is the input' falc cat link.mat:x -o work/out/solution.mat
    diff -r before work
}

@test "a variable too large for a .mat is found before the solve" {
    echo '{"type": "composite", "variables": {"x": [270000000]},
           "minimize": [{"fn": "l1", "of": "x"}]}' >vast.json
    exits 2 falc solve vast.json
    [[ $stderr == *'use --format npy'* || $stderr == *'of memory'* ]]
    [ ! -e vast.out ]
}
