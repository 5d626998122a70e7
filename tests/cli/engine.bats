#!/usr/bin/env bats
# What no change to the engine may harm: its bounds are true, and its steps are few.

load helpers

bound_of() {
    "$PYTHON" -B "$BATS_TEST_DIRNAME/bound.py" "$1"
}

@test "the written multipliers give dual_bound: basis pursuit" { bound_of basis_pursuit; }
@test "the written multipliers give dual_bound: robust PCA" { bound_of robust_pca; }
@test "the written multipliers give dual_bound: completion" { bound_of completion; }
@test "the residuals give the gap of each penalty of a path" { bound_of lasso_path; }
@test "the written multipliers give dual_bound: a free variable" { bound_of free_variable; }

@test "the seeded suite keeps to its step budgets" {
    skip_if_sanitized
    "$PYTHON" -B "$BATS_TEST_DIRNAME/budgets.py"
}
