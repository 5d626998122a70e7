#!/usr/bin/env bats
# falc at work outside the checkout: installed, from its package, and from a clone.
# shellcheck disable=SC2153,SC2154 # bats sets output and stderr, and the helpers FALC

load ../cli/helpers

# make, as if typed in FOLDER and not run by another make.
make_in() {
    env -u MAKEFLAGS -u MAKELEVEL -u BUILD -u PREFIX -u DESTDIR make -C "$@"
}

make_here() {
    make_in "$ROOT" BUILD="$(realpath --relative-to="$ROOT" "$(dirname "$FALC")")" "$@"
}

# works_from PREFIX: the program there solves its own example, and a problem that it generates.
works_from() {
    local falc=$1/bin/falc example=$1/share/falc/problems/pcp.json
    exits 0 "$falc" solve "$example" -o sensors
    holds '.status == "optimal" and .rank == 2 and .errors.L < 1e-3'
    exits 0 "$falc" verify "$example" -o sensors
    exits 0 "$falc" generate completion --rows 60 --rank 2 -o made
    exits 0 "$falc" solve made/problem.json
    holds '.errors.X < 1e-3'
    [ -f "$(dirname "$example")/$(jq -r '."$schema"' "$example")" ]
    [ -f "$1/share/falc/schemas/summary.schema.json" ]
    [ -f "$1/share/bash-completion/completions/falc" ]
    octave_works_from "$1" "$falc"
}

# octave_works_from PREFIX PROGRAM: an Octave with that prefix would find falc_solve, which works.
octave_works_from() {
    FALC=$2 PREFIX=$1 exits 0 octave-cli --quiet --no-history --norc --eval "
        addpath(strrep(__octave_config_info__('localfcnfiledir'), OCTAVE_HOME, getenv('PREFIX')));
        out = falc_solve(struct('type', 'bp', 'A', [1 0 1; 0 1 1], 'b', [2; 2]));
        assert(out.x, [0; 0; 2], 1e-3)"
}

@test "install honours DESTDIR and PREFIX, and uninstall removes only what it put there" {
    local prefix="$PWD/stage area/opt/falc" page name
    make_here install DESTDIR="$PWD/stage area" PREFIX=/opt/falc
    works_from "$prefix"
    for page in "$ROOT"/man/*.[1-8].md; do
        name=$(basename "$page" .md)
        grep -qi "^\.TH \"${name%.*}\" \"${name##*.}\"" "$prefix/share/man/man${name##*.}/$name"
    done
    [ ! -e "$FALC-mpi" ] || cmp "$FALC-mpi" "$prefix/bin/falc-mpi"
    touch "$prefix/share/falc/problems/mine.json"
    make_here uninstall DESTDIR="$PWD/stage area" PREFIX=/opt/falc
    [ "$(find "$prefix" -type f)" = "$prefix/share/falc/problems/mine.json" ]
}

@test "an installation in /usr/local is found by the Octave in /usr" {
    mkdir -p stage/usr/share/octave/site/m
    make_here install DESTDIR="$PWD/stage"
    octave_works_from "$PWD/stage/usr" "$PWD/stage/usr/local/bin/falc"
    make_here uninstall DESTDIR="$PWD/stage"
    same "$(find stage ! -type d)" ""
}

@test "the package names every library that the program needs, and works" {
    make_here deb
    local package library owner
    package=$(dirname "$FALC")/falc_$(falc --version | awk 'NR == 1 { print $2 }')
    package+=_$(dpkg --print-architecture).deb
    dpkg-deb --extract "$package" root
    works_from "$PWD/root/usr"
    [ -f root/usr/share/man/man1/falc.1.gz ]
    [ ! -e root/usr/bin/falc-mpi ]
    (cd root && dpkg-deb --info "$package" md5sums | md5sum --check --quiet)
    for library in $(objdump -p root/usr/bin/falc | awk '$1 == "NEEDED" { print $2 }'); do
        owner=$(dpkg-query --search "*/$(dpkg-architecture -qDEB_HOST_MULTIARCH)/*$library" | sed -E '1!d; s/(-pthread|-openmp|-serial)?:.*//')
        contains "$(dpkg-deb --field "$package" Depends)" "$owner"
    done
    contains "$(dpkg-deb --field "$package" Depends)" libmatio libtiff libzip libcholmod
}

@test "a clone builds, runs the demo and installs, and the program outlives it" {
    [ -e "$ROOT/.git" ] || skip "not a git checkout"
    git clone --quiet --depth 1 "file://$ROOT" clone
    exits 0 make_in clone clean demo CFLAGS=-O0
    contains "$stderr" optimal
    make_in clone install PREFIX="$PWD/local"
    [ -z "$(git -C clone status --porcelain)" ]
    rm -rf clone
    works_from "$PWD/local"
}
