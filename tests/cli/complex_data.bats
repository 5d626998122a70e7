#!/usr/bin/env bats
# Complex data and large transforms, against NumPy.

load helpers

check() {
    "$PYTHON" -B "$BATS_TEST_DIRNAME/complex_data.py" "$1"
}

@test "FFTs that threads share are NumPy's" { check large_transforms; }
@test "so are such convolutions" { check large_convolutions; }
@test "a completion is measured on complex entries that were held out" { check held_out_entries; }
@test "units and phases carry through" { check named_types_in_any_units; }
@test "real unknowns fit complex data" { check real_unknowns; }
@test "each point of a complex path is a lasso's optimum" { check paths; }
