#!/usr/bin/env bats
# Choosing from a table by its names, and those names in the outputs.
# shellcheck disable=SC2154 # bats sets output and stderr

load helpers

setup() {
    cd "$BATS_TEST_TMPDIR" || return
    printf '%s\n' name,Hits,League,Runs,Salary ann,1,N,4,7 bob,2,A,5,NA '"=x, y",3,N,6,9' >t.csv
    printf '%s\n' u10::b::5::978 u2::a::3::979 u2::b::4.5::980 >ratings.dat
}

# shows DATA ROWS: with its labels, and the rows as in ",a;x,1".
shows() {
    exits 0 falc cat "$1" --labels
    same "$(tr '\t\n' ',;' <<<"$output")" "$2;"
}

@test "tables as pandas, R and spreadsheets write them are read rightly, or the cure is named" {
    "$PYTHON" "$BATS_TEST_DIRNAME/written_tables.py"
}

@test "columns and rows by name, number and range" {
    shows t.csv:Salary 'name,Salary;ann,7;bob,NaN;=x, y,9'
    shows '{"file": "t.csv", "columns": ["3:4", "Hits"], "rows": ["bob", 1]}' \
        'name,Runs,Salary,Hits;bob,5,NaN,2;ann,4,7,1'
    shows '{"file": "t.csv", "except": ["League", 4], "rows": ["1:2"], "transpose": true}' \
        ',ann,bob;Hits,1,2;Runs,4,5'
    falc cat '{"file": "t.csv", "except": ["League"]}' -o t.npy
    shows '{"file": "t.npy", "columns": [2], "rows": [3]}' ',1;1,6'
    refuses Salary falc cat t.csv:Salry
    refuses '"categories"' falc cat t.csv
}

@test "a name that is asked for shows a row of numbers to be the header" {
    printf '%s\n' 0,1,2,target 5,6,7,8 >frame.csv
    shows '{"file": "frame.csv", "except": ["target"]}' ',0,1,2;1,5,6,7'
    shows frame.csv:target ',target;1,8'
    printf '%s\n' 2001,2002 5,6 >years.csv
    shows years.csv:2002 ',2002;1,6'
}

@test "data whose labels are sorted differently is pointed out" {
    printf '%s\n' name,y bob,1 ann,2 '"=x, y",3' >b.csv
    echo '{"type": "bp", "A": "t.csv:Hits", "b": "b.csv", "penalty": 1}' >p.json
    exits 0 falc solve p.json
    contains "$stderr" "row 1 of A is 'ann', but row 1 of b is 'bob'"
    exits 0 falc solve p.json --set b=t.csv:Runs
    holds '.warnings == []'
}

@test "a missing entry is refused by the name of its column" {
    echo '{"type": "bp", "A": {"file": "t.csv", "except": ["League"]}, "b": [1, 2, 3]}' >p.json
    refuses "entry (2, 3), in column 'Salary', is missing" falc check p.json
}

@test "a category is a column for each value but the first" {
    shows '{"file": "t.csv", "except": ["Salary"], "categories": ["League"], "rows": ["1:2"]}' \
        'name,Hits,League=N,Runs;ann,1,1,4;bob,2,0,5'
}

@test "a footer adds no category" {
    printf '%s\n' x,kind,y 1.5,b,2 7,c,4 Total,a,6 >f.csv
    shows '{"file": "f.csv", "categories": "kind"}' ',x,kind=c,y;1,1.5,0,2;2,7,1,4'
}

@test "a total under triplets is pointed out" {
    echo Total::c::12.5::0 >>ratings.dat
    exits 0 falc cat '{"file": "ratings.dat", "triplets": true}'
    contains "$stderr" 'if it is a footer'
}

@test "triplets take their ids as labels" {
    shows '{"file": "ratings.dat", "triplets": true}' ',a,b;u2,3,4.5;u10,0,5'
    printf '%s\n' stars,film,user 1,70,9 2,8,9 >r.csv
    shows '{"file": "r.csv", "triplets": ["user", "film", "stars"]}' ',8,70;9,2,1'
    echo 3,8,9 >>r.csv
    echo '{"type": "completion", "M": {"file": "r.csv", "triplets": [3, 2, 1]}}' >twice.json
    refuses 'entry (9, 8) has a duplicate' falc check twice.json
}

@test "info takes the object, and lists the columns of a table with words" {
    contains "$(falc info '{"file": "ratings.dat", "triplets": true}')" $'2x2\tsparse double\t3\t0'
    contains "$(falc info t.csv)" $'League\t3x1\twords' $'Salary\t3x1\tdouble\t3\t1'
}

@test "a .csv guards a label that a spreadsheet would run, and reading drops the guard" {
    printf '%s\n' ',+a,-1,@b' "=c,1,2,3" "''=d,4,5,6" '-2.5,7,8,9' >odd.csv
    falc cat odd.csv --labels -o out.csv
    same "$(<out.csv)" "$(printf '%s\n' ",'+a,-1,'@b" "'=c,1,2,3" "''=d,4,5,6" -2.5,7,8,9)"
    shows out.csv ",+a,-1,@b;=c,1,2,3;'=d,4,5,6;-2.5,7,8,9"
    refuses 'only a table holds them' falc cat odd.csv --labels -o out.npy
}

@test "labels reach each output that shares an axis, in every format" {
    echo '{"type": "spcp", "D": {"file": "t.csv", "except": ["League"]}, "delta": 0.1}' >p.json
    for format in mat mtx npy csv; do
        falc solve p.json -q --format "$format"
        for name in L S; do
            same "$(falc cat "p.out:$name" --labels | cut -f 1 | xargs -d '\n')" 'name ann bob =x, y'
            same "$(falc cat "p.out:$name" --labels | head -n 1 | xargs)" 'name Hits Runs Salary'
        done
    done
    same "$(falc cat p.out:V --labels | cut -f 1 | xargs)" 'Hits Runs Salary'
    same "$(falc solve p.json -q --resume --format csv --print L --labels)" "$(falc cat p.out:L --labels)"
}

@test "labels pass through a composite model's operators" {
    cat >p.json <<'END'
{"type": "composite", "variables": {"x": 2}, "minimize": [{"fn": "l1", "minus": "t.csv:Runs",
 "of": {"op": "matrix", "A": {"file": "t.csv", "columns": ["Hits", "Runs"]}, "of": "x"}}]}
END
    same "$(falc solve p.json -q --print x --labels | cut -f 1 | xargs)" 'Hits Runs'
}

@test "only --labels puts them into a result's tables, which still verify and serve as a start" {
    echo '{"type": "pcp", "D": {"file": "t.csv", "columns": ["Hits", "Runs"]}}' >p.json
    falc solve p.json -q --format csv -o plain
    falc solve p.json -q --format csv -o named --labels
    same "$(wc -l <plain/L.csv)" 3
    same "$(head -n 1 named/L.csv)" name,Hits,Runs
    same "$(falc cat named:L)" "$(falc cat plain:L)"
    same "$(falc cat named:sigma)" "$(falc cat plain:sigma)"
    exits 0 falc verify named
    exits 0 falc solve p.json --start named
    exits 0 falc plot named
    "$PYTHON" -c 'import pandas; assert pandas.read_csv("named/S.csv", index_col=0).index[0] == "ann"'
}

@test "data without names leaves no labels in the result" {
    tiny_problem p.json
    same "$(falc solve p.json -q --print x --labels | cut -f 1 | xargs)" '1 2 3'
    [ ! -e p.out/labels.json ]
}

@test "a label's control characters are spelled out on stdout, and kept in a file" {
    printf 'name,x\na\033[2Jb,1.5\n\302\233c\302\260,2.5\n' >t.csv
    same "$(falc cat t.csv --labels | cut -f 1 | tr '\n' ' ')" 'name a\x1b[2Jb \xc2\x9bc° '
    falc cat t.csv --labels -o copy.csv
    cmp t.csv copy.csv
}
