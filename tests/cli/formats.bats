#!/usr/bin/env bats
# Data files from other programs, and for them.
# shellcheck disable=SC2154 # bats sets stderr

load helpers

DATA=$BATS_TEST_DIRNAME/data

python_agrees() {
    "$PYTHON" "$BATS_TEST_DIRNAME/formats.py" "$1"
}

# gives SOURCE ROWS, with the rows as in "1 2;3 4".
gives() {
    exits 0 falc cat "$1" || return
    [ "$(tr '\t\n' ' ;' <<<"$output")" = "$2;" ] || fail "$1 gave:" "$output"
}

@test ".mat: every real class, dense and sparse, plain and compressed" {
    python_agrees mat_classes
}

@test ".mat: version 4" {
    python_agrees mat_version_4
}

# spoil LIBRARY: falc finds it broken from here on.
spoil() {
    mkdir broken
    for library in /usr/lib/*/"$1"*.so.*; do
        echo 'no library' >"broken/${library##*/}"
    done
    export LD_LIBRARY_PATH=$PWD/broken
}

@test "only a .mat needs matio, and says so if that is broken" {
    printf '%-124s\0\2IM%400s' 'MATLAB 7.3 MAT-file' '' >new.mat
    refuses 'HDF5 cannot read it' falc cat new.mat
    spoil libmatio
    echo '1 2' | falc cat - -o written.mat
    exits 1 falc cat written.mat
    contains "$stderr" written.mat libmatio 'did not load'
}

@test ".mat: version 7.3 from h5py, with functions among the numbers" {
    python_agrees mat_version_73
}

@test ".mat: no damage to version 7.3 crashes falc" {
    python_agrees mat_damaged_73
}

@test ".mat: objects among the numbers" {
    python_agrees mat_objects
}

@test ".mat: big-endian" {
    python_agrees mat_big_endian
}

@test ".mat: nesting up to its limit" {
    python_agrees mat_nesting
}

@test ".mat: Octave's text and binary files hold the same" {
    for file in "$DATA"/octave*; do
        gives "$file:dense" '1.5 -2 NaN;4e-07 0.1 Inf'
        gives "$file:cube" '1 7;2 8;3 9;4 10;5 11;6 12'
        gives "$file:single_row" '0.10000000149011612 2'
        gives "$file:small" '-3 4'
        gives "$file:flags" '1 0;1 1'
        gives "$file:holes" '0 5 0 0;0 0 0 0;-6 0 0 0'
        gives "$file:marks" '0 1 0 0;0 0 0 0;1 0 0 0'
        gives "$file:steps" '0 0.1 0.2 0.3'
        gives "$file:diagonal" '1 0 0;0 1 0'
        gives "$file:record(1).inner.flag" 1
        gives "$file:records(2).x" '2 3'
        gives "$file:list{3}{1}" '9;10'
        gives "$file:turn" '1+2j 3+0j'
        refuses 'words is of class char' falc cat "$file:words"
    done
}

@test ".mat: what Octave's text cannot give is refused with the cure" {
    head -n 12 "$DATA/octave.txt" >cut.mat
    refuses truncated falc cat cut.mat
    printf '# Created by Octave\n# name: f\n# type: function handle\n@<anonymous>\n' >handle.mat
    refuses 'save -v7' falc cat handle.mat
    printf 'Octave-1-L\0' >binary.mat
    refuses 'save -v7' falc cat binary.mat
}

@test ".mat: the variable is the one named, the key's, or the only one" {
    cp "$DATA/octave-v7.mat" all.mat
    refuses 'several variables (cube, dense,' falc cat all.mat
    refuses "no variable 'Dense'" falc cat all.mat:Dense
    refuses 'name a matrix in it: record.count, record.inner.flag' falc cat all.mat:record
    falc cat all.mat:flags -o one.mat
    gives one.mat '1 0;1 1'
    falc cat all.mat:small -o b.tsv
    refuses "the columns have no names" falc cat b.tsv:b
    falc cat b.tsv -o b.npy
    refuses "leave out ':b'" falc cat b.npy:b
    falc generate bp -o made
    echo '{"type": "bp", "A": "made/data.mat", "b": "made/data.mat"}' >keys.json
    exits 0 falc check keys.json
}

@test ".npy: every real type in either byte order" {
    python_agrees npy_types
}

@test ".npy: any number of axes in either order" {
    python_agrees npy_shapes
}

@test ".npz: arrays by name, plain and compressed" {
    python_agrees npz_arrays
}

@test ".npz: each of SciPy's sparse formats" {
    python_agrees npz_sparse
}

@test "TIFF: samples are read as they are stored" {
    python_agrees tiff_samples
}

@test "TIFF: a stack gives all its pages, or a warning" {
    python_agrees tiff_stacks
}

@test ".zip: one file is read, and others are named" {
    python_agrees zip_archives
}

@test ".npz: only an archive needs libzip, and says so if that is broken" {
    printf 'PK\3\4 cut' >cut.npz
    refuses truncated falc cat cut.npz
    spoil libzip
    gives "$DATA/octave-v7.mat:small" '-3 4'
    exits 1 falc cat cut.npz
    contains "$stderr" cut.npz libzip 'did not load'
}

@test "LIBSVM: a sparse A and its b, whatever the file is called" {
    printf '+1 qid:3 1:2 4:-1e-3\n-1\n# a remark\n0.5 3:7 2:1 # another\n' >a9a
    gives a9a:A '2 0 0 -0.001;0 0 0 0;0 1 7 0'
    gives a9a:b '1;-1;0.5'
    echo '{"type": "bp", "A": "a9a", "b": "a9a", "penalty": 0.1}' >keys.json
    exits 0 falc check keys.json
    printf '1 0:5 1:6\n' >zero.svm
    gives zero.svm:A '5 6'
    contains "$stderr" 'index 0'
    printf '1 1:5\n2 1:5 x\n' >bad.svm
    refuses "line 2: expected index:value, not 'x'" falc cat bad.svm:A
    printf '1,2 1:5\n' >labels.svm
    refuses 'one number as the response' falc cat labels.svm:A
}

@test "Harwell-Boeing and MPS files are named" {
    printf 'plate\n 3 1 1 1 0\nRSA  2 2 2 0\n(3I8) (2I8) (2E20.12)\n 1 2 3\n 1 2\n 2. 3.\n' >plate.dat
    refuses Harwell-Boeing falc cat plate.dat
    printf '* diet\nNAME diet\nROWS\n N cost\nCOLUMNS\n x cost 1\nENDATA\n' >diet.txt
    refuses 'MPS format' falc cat diet.txt
}

@test ".mtx: complex, under each symmetry" {
    python_agrees mtx_complex
}

@test "tables as pandas saves them" {
    python_agrees pandas_tables
}

@test "the contents decide the format, also through a pipe and gzip" {
    echo '1 2' >ascii.mat
    gives ascii.mat '1 2'
    for extension in mat mtx npy csv; do
        falc cat ascii.mat -o "x.$extension"
        [ "$(gzip <"x.$extension" | falc cat -)" = $'1\t2' ]
    done
    { echo 1,2 | gzip && echo 3,4 | gzip; } >joined.csv.gz
    gives joined.csv.gz '1 2;3 4'
}

@test "SciPy, NumPy and pandas open what falc writes, bit for bit" {
    python_agrees opened_by_python
}

@test "Octave opens what falc writes" {
    command -v octave-cli || skip "Octave is not installed"
    printf '%%%%MatrixMarket matrix coordinate real general\n2 2 0\n' >zeros.mtx
    falc cat zeros.mtx -o zeros.mat
    for name in dense holes; do
        falc cat "$DATA/octave-v7.mat:$name" -o "$name.mat"
        falc cat "$name.mat" -o "$name.csv"
    done
    octave-cli --norc --no-history --eval "
        wanted = load('$DATA/octave-v7.mat');
        for name = {'dense', 'holes'}
            assert(load([name{1} '.mat']).(name{1}), wanted.(name{1}));
            assert(load([name{1} '.csv']), full(wanted.(name{1})));
        end
        assert(load('zeros.mat').X, sparse(2, 2));"
}
