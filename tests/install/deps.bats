#!/usr/bin/env bats
# `make deps`, with stand-ins for Debian's tools that note their calls in ./calls.
# shellcheck disable=SC2154 # bats sets output and stderr
# shellcheck disable=SC2016 # the stand-ins expand their own variables

load ../cli/helpers

stand_in() {
    mkdir -p bin
    printf '#!/bin/sh\n%s\n' "$2" >"bin/$1"
    chmod +x "bin/$1"
}

# machine USER-ID MISSING-PACKAGES
machine() {
    stand_in id "echo $1"
    stand_in dpkg-query "case ' $2 ' in *\" \$3 \"*) exit 1 ;; *) echo installed ;; esac"
    stand_in apt-get "echo apt-get \"\$@\" >>'$PWD/calls'"
    stand_in sudo "echo sudo >>'$PWD/calls'; exec \"\$@\""
}

make_there() {
    env -u MAKEFLAGS -u MAKELEVEL PATH="$PWD/bin:$PATH" make -C "$ROOT" BUILD="$PWD/build" "$@"
}

@test "with nothing missing, neither apt nor sudo is called" {
    machine 1000 ''
    exits 0 make_there deps
    [ ! -e calls ]
}

@test "root installs just what is missing, and a user does so through sudo" {
    machine 0 'libmatio-dev bats'
    exits 0 make_there deps
    [[ $(<calls) == apt-get*update*install*'--no-install-recommends bats libmatio-dev' ]]
    run ! grep sudo calls
    machine 1000 bats
    exits 0 make_there deps
    contains "$(<calls)" $'sudo\napt-get'
}

@test "the goals choose the packages, and wait until they are there" {
    machine 0 'lowdown bats'
    stand_in apt-get "sleep 0.2; echo \"\$@\" >>'$PWD/calls'"
    stand_in lowdown "grep -q 'recommends lowdown\$' '$PWD/calls'"
    exits 0 make_there -j8 deps man
}

@test "a failed installation stops the goals after it" {
    machine 0 lowdown
    stand_in apt-get 'exit 100'
    exits 2 make_there deps man
    [ ! -e build ]
}

@test "building without the libraries says what to do" {
    stand_in pkg-config 'exit 1'
    exits 2 make_there
    contains "$stderr" 'make deps'
}
