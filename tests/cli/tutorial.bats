#!/usr/bin/env bats
# falc-tutorial(7).

load helpers

@test "every command of the tutorial runs, and gives what the page shows" {
    "$PYTHON" "$BATS_TEST_DIRNAME/tutorial.py" folder
    [ -s folder/background.mp4 ]
    [ -s folder/moving-40.png ]
}

@test "the figures in the tree are those that the page names" {
    same "$(ls "$ROOT/man/figures")" "$(grep -oP '\(figures/\K[^)]+' "$ROOT/man/falc-tutorial.7.md" | sort)"
}
