#!/usr/bin/env bats
# The answers of pcp, spcp and completion: automatic weights, refits, warnings, and apply.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

numpy_agrees() {
    "$PYTHON" "$BATS_TEST_DIRNAME/low_rank.py" "$1"
}

# ratings: solves three users' ratings of rank 1 into p.out.
ratings() {
    printf '%s\n' user,film,stars ann,up,1 ann,heat,2 ann,jaws,3 bob,up,2 bob,heat,4 bob,jaws,6 eve,heat,2 \
        eve,jaws,3 >ratings.csv
    echo '{"type": "completion", "M": {"file": "ratings.csv", "triplets": true}, "refit": true}' >p.json
    falc solve p.json
}

# rounded: standard input, with every number of the last column to three decimals, on one line.
rounded() {
    awk -F '\t' '{ if ($NF ~ /^-?[0-9]/) $NF = sprintf("%.3f", $NF) + 0; print }' | xargs
}

# film FILE SIZE FRAMES: a still scene in colour, which a black square crosses.
film() {
    ffmpeg -nostdin -loglevel error -f lavfi -i "nullsrc=size=$2:rate=5,format=gbrp" -frames:v "$3" -c:v ffv1 \
        -vf "geq=r='(100 + 5*X) * gt(abs(X - mod(N, 16)) + abs(Y - mod(3*N, 12)), 0)':g='200 - 3*Y':b=150" "$1"
}

@test "spcp alone finds the rank, the outliers and the noise level" {
    numpy_agrees unknown_noise
}

@test "a refit finds the rank under any fit, and leaves the proved variables as they are" {
    numpy_agrees refit_leaves_the_proof
}

@test "lambda can allow for missing entries, and a warning says so" {
    numpy_agrees missing_entries
}

@test "standardize finds the faults in a table of mixed units, in old rows and new" {
    numpy_agrees mixed_units
    numpy_agrees spreads_without_a_median_deviation
}

@test "new columns and new rows are split against the stored subspace" {
    numpy_agrees new_columns_and_rows
}

@test "data that were part of the fit get the answer that they had" {
    numpy_agrees own_data_get_their_own_answer
}

@test "a completion's refit is least squares at the right rank, and predicts" {
    numpy_agrees completion_refit
}

@test "too few entries are warned of during the solve, and the refit recovers the matrix" {
    numpy_agrees too_few_entries
}

@test "clip holds for every estimate" {
    numpy_agrees clipped
    echo '{"type": "completion", "M": [[1, 2], [2, null]], "clip": [5, 1]}' >p.json
    refuses "clip: must be [lower, upper]" falc check p.json
}

@test "--top lists each row's best unobserved entries" {
    numpy_agrees best_unobserved
}

@test "ratings that are all equal get a warning" {
    echo '{"type": "completion", "M": [[1, 1], [1, null]]}' >p.json
    exits 0 falc solve p.json
    contains "$stderr" "all equal"
}

@test "new users are matched by their ids, in either order, from the result alone" {
    ratings
    same "$(falc apply p.out --top 2 | rounded)" 'eve up 1'
    rm ratings.csv p.json
    refuses "is not at hand" falc apply p.out --top 2
    printf '%s\n' film,user,stars heat,joe,1 alien,joe,5 >new.csv
    exits 0 falc apply p.out '{"file": "new.csv", "triplets": true}' --top 2 --labels
    same "$(rounded <<<"$output")" 'user film value joe jaws 1.5 joe up 0.5'
    contains "$stderr" "M lacks 1 of its columns, first 'alien'"
    printf '%s\n' name,up,jaws,heat joe,,9, >table.csv
    same "$(falc apply p.out table.csv --labels | cut -f 1,2 | rounded)" 'name heat joe 6'
}

@test "new data that does not fit is refused with both shapes, or the missing name" {
    ratings
    printf '%s\n' name,up,heat joe,1,2 >table.csv
    refuses "has no column 'jaws'" falc apply p.out table.csv
    echo 1,2 >bare.csv
    refuses "is 1 x 2, but M was 3 x 3" falc apply p.out bare.csv
    refuses "needs new rows as DATA, or --top" falc apply p.out
    refuses "takes no --steps" falc apply p.out --steps 3
    falc solve "$ROOT/problems/pcp.json" -o pcp
    refuses "is 1 x 2, but D was 40 x 48" falc apply pcp bare.csv
    refuses "neither L nor S" falc apply pcp bare.csv --print U
    falc solve "$ROOT/problems/nuclear.json" -o nuclear
    refuses "is a result of nuclear" falc apply nuclear bare.csv
}

@test "a longer video is split frame by frame, in the colours of the result" {
    film short.mkv 16x12 16
    film long.mkv 16x12 21
    film other.mkv 12x16 2
    echo '{"type": "pcp", "D": {"file": "short.mkv", "color": true}}' >p.json
    falc solve p.json
    falc apply p.out long.mkv --print S --threshold 50 -o mask.mkv
    falc apply p.out long.mkv --print S --threshold 50 -o mask.csv
    same "$(falc cat mask.mkv | awk '{ for (t = 1; t <= NF; t++) if ($t) print t, NR }' | sort -n)" \
        "$(seq 0 20 | awk '{ print $1 + 1, 12 * ($1 % 16) + 3 * $1 % 12 + 1 }')"
    same "$(falc cat mask.csv)" "$(falc cat mask.mkv)"
    refuses "frames of 16 x 12 in colour, but D had 12 x 16" falc apply p.out other.mkv
}

@test "a refit is listed as unchecked, and its figures are checked" {
    ratings
    exits 0 falc verify p.out
    holds '.unchecked | map(startswith("refit")) == [true]'
    jq '.refit.rank = 2' p.out/result.json >edited
    mv edited p.out/result.json
    exits 3 falc verify p.out
    contains "$stderr" "refit.rank 2, but the files give 1"
}
