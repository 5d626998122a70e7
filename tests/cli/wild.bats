#!/usr/bin/env bats
# Ordinary problems on which a gap and a residual alone would pass a wrong answer, or none.

load helpers

check() {
    "$PYTHON" -B "$BATS_TEST_DIRNAME/wild.py" "$1"
}

@test "acceleration does not run away on three rows" { check three_rows; }
@test "one entry of any size leaves L as it is" { check one_outlier; }
@test "so do outliers over thirty decades: tall, complex, with gaps and with noise" { check outliers_of_every_size; }
@test "whole rows of a fill value are proved as verify proves them" { check rows_of_a_fill_value; }
@test "a common level hides nothing" { check level; }
@test "nor in a completion by factors" { check sparse_samples_of_a_level; }
@test "nor does a level for each column" { check level_of_each_column; }
@test "gaps in a record on a level are filled on the scale of what varies" { check gaps_on_a_level; }
@test "a small optimum is not taken for 0" { check small_optimum; }
@test "an exact fit is verified" { check exact_fit; }
@test "so is a faint ridge on a high level" { check ridge_on_a_level; }
@test "so is a lasso with a column of time stamps" { check time_stamps; }
@test "a far bound changes nothing" { check far_bounds; }
@test "robust fits do not depend on how wild a row is" { check wild_rows; }
@test "large data that the model does fit are not clipped" { check large_data_that_are_no_outliers; }
@test "nor are the large columns of a table" { check columns_in_many_units; }
@test "spikes leave a signal alone" { check spikes_in_a_signal; }
@test "a trend filter ends in a few hundred steps" { check trend; }
@test "a lasso on monomials" { check monomials; }
@test "a lasso whose data are all 1e8" { check constant_lasso; }
@test "a completion keeps its small columns beside one in millions" { check column_in_millions; }
@test "a faint term is minimised too" { check faint_term; }
@test "a change of units does not slow the steps" { check units; }
@test "nor much under a nuclear norm" { check reduced_rank_regression; }
@test "a model without data ends at 0" { check no_data; }
@test "a limit says what is unresolved" { check limit_names_the_part; }
@test "a limit keeps a start that is better" { check limit_keeps_the_start; }
@test "verify refuses a fit that hides beneath outliers, or in rounding" { check verify_sees_what_hides; }
