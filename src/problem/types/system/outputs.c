#include "problem/types/system/outputs.h"

#include "base/machine.h"
#include "linalg/scalar.h"
#include "linalg/vector.h"
#include "problem/driver.h"

/* A time limit T ends by 1.2 T + 1 seconds. The model may use most of that allowance, and has
 * LEAST_SECONDS however late the solve ends. */
static const double LIMIT_FACTOR = 1.15, LIMIT_SECONDS = 0.7, LEAST_SECONDS = 0.2;

bool system_solve(Problem *problem, const Start *start, const Monitor *monitor, Arena *arena,
                  Solution *solution, double *deadline) {
    *deadline = clock_seconds() + LIMIT_FACTOR * problem->settings.time_limit + LIMIT_SECONDS;
    if (!driver_solve(problem, start, monitor, arena, solution))
        return false;
    double soon = clock_seconds() + LEAST_SECONDS;
    *deadline = solution->status == STATUS_INTERRUPTED ? soon : fmax(*deadline, soon);
    return true;
}

/* A table cannot say which side of an empty matrix is 0. */
static bool take(const Outputs *outputs, const char *name, Shape shape, Matrix *matrix) {
    const Matrix *found = outputs_find(outputs, name);
    *matrix = matrix_view(shape, found ? found->values : NULL);
    if (shape_size(shape) == 0)
        return !found || found->count == 0;
    return found && shape_equal(found->shape, shape) &&
           found->shape.is_complex == shape.is_complex &&
           isfinite(vector_abs_sum(matrix_doubles(found), found->values));
}

bool system_of_outputs(const Outputs *outputs, Shape block, Index inputs, StateSpace *system) {
    const Matrix *a = outputs_find(outputs, "A");
    Index order = a && a->count > 0 ? a->shape.rows : 0;
    *system = (StateSpace){.b.shape = shape_resized(block, order, 0),
                           .d.shape = shape_resized(block, block.rows, 0)};
    return take(outputs, "A", shape_square(block, order), &system->a) &&
           take(outputs, "C", shape_resized(block, block.rows, order), &system->c) &&
           take(outputs, inputs ? "x0" : "B", shape_resized(block, order, block.cols),
                &system->x0) &&
           (inputs == 0 || (take(outputs, "B", (Shape){order, inputs}, &system->b) &&
                            take(outputs, "D", (Shape){block.rows, inputs}, &system->d)));
}

bool system_read(const Application *application, bool has_inputs, Arena *arena, StateSpace *system,
                 Legend *legend) {
    /* The last gives the outputs' count and names even where the order is 0. */
    const char *names[] = {"A", "B", "C", has_inputs ? "x0" : "A", has_inputs ? "D" : "x"};
    NamedMatrix items[COUNT_OF(names)];
    Outputs outputs = {items, 0};
    Array array;
    for (Index k = 0; k < COUNT_OF(names); k++) {
        if (!apply_read_output(application, names[k], arena, &array))
            return false;
        outputs_add(&outputs, names[k], array.matrix);
    }
    Shape last = array.matrix.shape, block = {last.rows, 1};
    if (!has_inputs && items[0].matrix.count > 0)
        block = shape_resized(last, items[2].matrix.shape.rows, items[1].matrix.shape.cols);
    else if (!has_inputs)
        block = shape_resized(last, last.cols > 1 ? last.rows : 1, 1);
    *legend = array.legend;
    return system_of_outputs(&outputs, block, has_inputs ? last.cols : 0, system) ||
           fail_input(arena->error, "%s: its matrices are not those of one system; solve again",
                      application->result.folder);
}

bool system_note_unchecked(const Problem *problem) {
    return warnings_add(&problem->details->unchecked,
                        "A: what the model does is checked, but its fit is not repeated");
}

Index system_rank(const Problem *problem, const Outputs *outputs) {
    const Matrix *sigma = outputs_find(outputs, "sigma");
    Index count = 0;
    while (count < sigma->count && sigma->values[count] > problem->settings.tol * sigma->values[0])
        count++;
    return count;
}

double misfit_of(const Matrix *response, const Matrix *observed) {
    double squares = 0, size = vector_norm(matrix_doubles(observed), observed->values);
    for (Index k = 0; k < observed->count; k++) {
        Scalar error = scalar_at(shape_parts(response->shape), response->values,
                                 matrix_position(observed, k)) -
                       scalar_at(shape_parts(observed->shape), observed->values, k);
        squares += scalar_dot(2, error, error);
    }
    return sqrt(squares) / (size > 0 ? size : 1);
}

bool system_warn_if_unstable(const StateSpace *system, Index samples, Warnings *warnings) {
    double radius;
    return state_space_radius(system, warnings->arena, &radius) &&
           (!grows_noticeably(radius, samples) ||
            warnings_add(
                warnings,
                "the model is unstable: it grows by %.3g%% a sample, as A has an eigenvalue of "
                "modulus %.6g; unless the record grows so too, try another order",
                100 * (radius - 1), radius));
}
