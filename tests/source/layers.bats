#!/usr/bin/env bats
# The rules that keep src/ in layers.

load ../cli/helpers

setup() {
    cd "$ROOT/src" || return
}

# A folder may include its own headers and those of a lower level.
declare -gA LEVEL=([base]=0 [linalg]=1 [ops]=2 [prox]=2 [model]=3 [io]=4 [proof]=4 [methods]=5 [engine]=6 [fit]=7 [problem]=8 [cli]=9)

# only_in PLACES PATTERN: the pattern is found in those folders or files, and nowhere else.
only_in() {
    local files strays
    files=$(grep -rlE --include='*.[ch]' "$2" -- *) || fail "nothing matches $2" || return
    strays=$(grep -vE "^($1)" <<<"$files") || return 0
    fail "outside $1:" "$(xargs grep -HnE "$2" <<<"$strays")"
}

@test "includes point only down the layers" {
    local from to count=0
    while read -r from to; do
        [[ ${LEVEL[$from]} && ${LEVEL[$to]} ]] || fail "$from includes $to; one of them is no layer"
        [[ $from == "$to" ]] || ((LEVEL[$to] < LEVEL[$from])) || fail "$from includes $to"
        count=$((count + 1))
    done < <(grep -r --include='*.[ch]' '^#include "' -- * |
        sed -E 's|^([^/]+)/.*#include "([^/"]+).*|\1 \2|' | sort -u)
    ((count > ${#LEVEL[@]}))
}

@test "files know nothing of optimisation" {
    only_in 'ops|prox|model|proof|methods|engine|fit|problem|cli' '#include "(ops|prox|model)/'
}

@test "only the command line prints or exits, and the child that a reader forks" {
    only_in 'cli|io/apart.c' '\b(v?printf|puts|putchar|perror|_?exit|_Exit|abort|assert)\([^,]|\b(stdout|stderr)\b *[,);]'
}

@test "only linalg calls BLAS and LAPACKE, and one file of it FFTW" {
    only_in linalg '\b(cblas|openblas|LAPACKE?)_\w+\(|<(cblas|lapacke)\.h>'
    only_in linalg/fft.c '\bfftwf?_|<fftw3\.h>'
}

@test "only the problem file and the command line know JSON, and only io the formats' libraries" {
    only_in 'problem|cli' 'cJSON'
    only_in io '<(hdf5|zip|matio|tiffio)\.h>'
}

@test "the engine and the model ask a kind's table, and do not compare with a kind" {
    local comparisons
    comparisons=$(grep -rnE '[!=]= *&(FN|SET|OP)_|&(FN|SET|OP)_\w+ *[!=]=' engine methods proof model || true)
    (($(grep -c . <<<"$comparisons") <= 5)) || fail "$comparisons"
}

@test "only the judge makes up a status that claims a proof" {
    run grep -rnE '(return|[^=!]=|\?|:|,) *STATUS_(OPTIMAL|INFEASIBLE|UNBOUNDED)' proof methods engine
    same "$(cut -d: -f1 <<<"$output" | sort -u)" proof/judge.c
}

@test "a method knows no status, no limit and no clock" {
    run grep -rnE 'STATUS_|time_limit|clock_seconds|prover_certify' methods
    same "$output" ""
}

@test "each file of the engine, or its header, opens with what it is for" {
    local file
    while read -r file; do
        [ ! -e "${file%.c}.h" ] || file=${file%.c}.h
        [ "$(head -c 2 "$file")" = '/*' ] || fail "$file"
    done < <(find engine methods proof model -name '*.[ch]')
}

# bash -e, and so bats, ignores a failure of A in `A && B` and of `! A`.
@test "no assertion is written so that it cannot fail" {
    local assertion='(exits|same|holds|contains|refuses|said_once|test|\[\[? [^&]* \]\]?) '
    run grep -rnE --include='*.bats' --include='*.bash' "^ *(! |$assertion([^']|'[^']*')*&& )" "$ROOT/tests"
    same "$output" ""
}

@test "no two types have one name" {
    same "$(grep -rhoE --include='*.[ch]' '^(typedef .*)?\} \w+;' . | grep -oE '\w+;' | sort | uniq -d)" ""
}
