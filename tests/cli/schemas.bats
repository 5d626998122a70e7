#!/usr/bin/env bats
# The parser, the schemas, the manual and the examples agree. The checks are in schemas.py.

load helpers

agree() {
    "$PYTHON" "$BATS_TEST_DIRNAME/schemas.py" "$1"
}

@test "both schemas are valid, and describe every key" {
    agree descriptions
}

@test "the parser, the schema and the manual know the same keys and words" {
    agree vocabulary
}

@test "every example, every generated problem and their summaries fit the schemas" {
    agree examples
}

@test "the summary of every status fits the schema" {
    agree statuses
}

@test "the parser and the schema agree on every value in every place" {
    agree mutations
}
