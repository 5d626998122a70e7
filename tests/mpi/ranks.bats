#!/usr/bin/env bats
# falc-mpi on this machine alone: its ranks meet in shared memory, and its launcher on the loopback.
# shellcheck disable=SC2154 # bats and the helpers set output, stderr and pid

load ../cli/helpers

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
export OMPI_MCA_plm=isolated OMPI_MCA_mpi_yield_when_idle=1
export OMPI_MCA_odls_base_sigkill_timeout=0

# A hang ends as an error.
MPIRUN=(mpirun --oversubscribe --bind-to none --timeout 120 --quiet)

on() {
    "${MPIRUN[@]}" -n "$1" falc-mpi "${@:2}"
}

problems() {
    "$PYTHON" "$BATS_TEST_DIRNAME/problems.py" "$@"
}

# said_once PART: the ranks gave one error between them, and it says PART.
said_once() {
    same "$(grep -c '^falc: error' <<<"$stderr")" 1
    contains "$stderr" "$1"
}

# recovers RANKS NAME: one summary, the planted L and S, and a result that verifies.
recovers() {
    exits 0 on "$1" solve "$2.json" --format npy -o "$2-$1"
    same "$(wc -l <<<"$output")" 1
    holds ".status == \"optimal\" and .build.ranks == $1 and .errors.L < 1e-3 and .errors.S < 1e-3"
    exits 0 falc verify "$2-$1"
}

# Starts the endless problem on three ranks, over an earlier result. Sets $last to the last rank.
start_endless() {
    problems write endless
    exits 0 falc solve endless.json --tol 1e-2 --format npy
    earlier=$(snapshot endless.out)
    launch "${MPIRUN[@]}" -n 3 falc-mpi solve endless.json --trace steps.tsv
    eventually grep -qs '^30' steps.tsv
    last=$(pgrep -n -P "$pid" falc-mpi)
}

have_ended() {
    [ -z "$(ps -o state= -p "$1" | tr -d 'Z\n')" ]
}

teardown() {
    [ -z "${pid:-}" ] || kill "$pid" 2>/dev/null || true
}

@test "1, 2 and 3 ranks give the answer of plain falc, which does not link MPI" {
    problems write tall
    exits 0 falc solve tall.json --format npy -o plain
    holds '.build | has("ranks") | not'
    for count in 1 2 3; do
        recovers $count tall
        problems compare tall-$count plain 1e-4
    done
    "$PYTHON" -c 'import json, jsonschema, sys; jsonschema.validate(*(json.load(open(f)) for f in sys.argv[1:]))' \
        tall-3/result.json "$ROOT/schemas/summary.schema.json"
    [[ $(ldd "$FALC") != *libmpi* ]]
}

@test "either order, any kind of number, and either side may be the long one" {
    problems write wide single integers
    recovers 3 wide
    recovers 2 single
    recovers 2 integers
}

@test "missing entries and a mask, with a multiplier that plain falc reads" {
    problems write gaps masked
    for name in gaps masked; do
        recovers 3 $name
        jq 'del(.build.ranks)' $name-3/result.json >whole
        cp whole $name-3/result.json
        exits 0 falc verify $name-3
    done
}

@test "lines that are never observed are named once" {
    problems write unseen
    exits 0 on 3 solve unseen.json
    same "$(grep -c 'never observed' <<<"$stderr")" 2
    contains "$stderr" "row 5 is never" "401 columns are never" "column 901"
}

@test "wild outliers, a high level and noise" {
    problems write wild level stable
    recovers 3 wild
    recovers 2 level
    recovers 2 stable
}

@test "more ranks than rows" {
    problems write tiny
    recovers 3 tiny
}

@test "a sweep starts each value from the last" {
    problems write gaps
    exits 0 on 2 solve gaps.json --set 'sweep={"lambda": [0.03, 0.03]}'
    [ "$(jq -s '.[1].iterations < .[0].iterations / 2' <<<"$output")" = true ]
    exits 0 falc verify gaps.out
}

@test "verify by panels sees an altered L, S, U or multiplier" {
    problems write tall
    recovers 2 tall
    for name in L S U dual; do
        rm -rf altered
        cp -r tall-2 altered
        "$PYTHON" -c "import numpy as np; f = 'altered/$name.npy'; a = np.load(f); a[-1, -1] += 1; np.save(f, a)"
        exits 3 falc verify altered
    done
}

@test "no rank, and no verify, holds a whole matrix" {
    skip_if_sanitized
    problems write large
    local measured=(/usr/bin/time -a -f %M -o) whole=$((100000 * 60 * 8 / 1024))
    exits 0 "${MPIRUN[@]}" -n 1 "${measured[@]}" one falc-mpi solve large.json -o first
    exits 0 "${MPIRUN[@]}" -n 3 "${measured[@]}" three falc-mpi solve large.json -o second
    exits 0 "${measured[@]}" verify falc verify second --set solver.threads=1
    (($(sort -n three | tail -1) < $(<one) - 3 * whole / 2))
    (($(<verify) < whole))
}

@test "what cannot be shared is refused once" {
    tiny_problem bp.json
    problems write tiny
    exits 2 on 2 solve bp.json
    said_once --shard
    exits 2 on 2 solve tiny.json bp.json
    said_once --shard
    exits 2 on 2 solve tiny.json --set 'D=[[1]]'
    said_once .npy
    exits 2 on 2 solve tiny.json --format mat
    said_once npy
}

@test "bad input that one rank sees ends them all" {
    problems write infinite tall
    exits 2 on 3 solve infinite.json
    said_once "entry (1300, 7) is infinite"
    mkdir elsewhere
    cp tall.json elsewhere
    exits 2 "${MPIRUN[@]}" -n 1 falc-mpi solve tall.json : -n 1 -wdir elsewhere falc-mpi solve tall.json
    said_once "rank 1: "
    contains "$stderr" tall
    [ ! -e infinite.out ]
    [ ! -e tall.out ]
}

@test "a disk that is full for one rank leaves the earlier result" {
    start_endless
    prlimit --pid "$last" --fsize=1000
    kill -TERM "$last"
    ends 1
    said_once "File too large"
    same "$(snapshot endless.out)" "$earlier"
    if solving endless.out; then fail "the stage is left"; fi
}

@test "a killed rank ends the others, and leaves the earlier result" {
    start_endless
    local all
    all=$(pgrep -d, -P "$pid" falc-mpi)
    kill -KILL "$last"
    ends 137
    eventually have_ended "$all"
    same "$(snapshot endless.out)" "$earlier"
}

@test "SIGTERM to any rank saves the point, and --resume goes on with other ranks" {
    start_endless
    kill -TERM "$last"
    ends 143
    holds '.status == "interrupted" and .gap < 0.05'
    local reached=$output
    exits 3 falc verify endless.out
    holds .verified
    launch "${MPIRUN[@]}" -n 2 falc-mpi solve endless.json --resume --trace again.tsv
    eventually grep -qs '^1' again.tsv
    pkill -TERM -P "$pid" falc-mpi
    ends 143
    awk -v reached="$(jq .objective <<<"$reached")" \
        'NR == 2 { exit !($5 < 1.01 * reached && $5 > 0.99 * reached) }' again.tsv
}
