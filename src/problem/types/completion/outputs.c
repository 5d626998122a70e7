/* What a completion writes in the user's units. */
#include "problem/refit.h"
#include "problem/types/completion/completion.h"

static void restore_entry(const Offsets *offsets, Index row, Index column, double *values,
                          Index k) {
    Scalar z = scalar_at(offsets->parts, values, k);
    scalar_put(offsets->parts, offsets_restore(offsets, row, column, z), values, k);
}

void completion_estimate(const Value *variable, const Offsets *offsets, Index count,
                         const Index *positions, double *values) {
    const Matrix *dense = &variable->dense;
    Index rows = dense->values ? dense->shape.rows : variable->factors.shape.rows;
    if (!dense->values)
        factors_sample(&variable->factors, count, positions, values);
    for (Index k = 0; dense->values && k < count; k++)
        entry_copy(shape_parts(dense->shape), dense->values, positions[k], values, k);
    for (Index k = 0; offsets->rows && k < count; k++)
        restore_entry(offsets, positions[k] % rows, positions[k] / rows, values, k);
}

/* Without values. Of no size if nothing is to be predicted. */
static Matrix shape_of_predicted(const Completion *completion) {
    Matrix predicted = completion->pattern;
    if (completion->list.count > 0)
        predicted = matrix_view((Shape){completion->list.count, 1}, NULL);
    predicted.shape.is_complex = completion->shape.is_complex;
    predicted.values = NULL;
    return predicted;
}

static void add_offsets(const Completion *completion, Outputs *outputs) {
    const Offsets *offsets = &completion->offsets;
    Shape shape = completion->shape;
    if (offsets->rows) {
        outputs_add(outputs, "row_offsets",
                    matrix_view(shape_resized(shape, shape.rows, 1), offsets->rows));
        outputs_add(outputs, "column_offsets",
                    matrix_view(shape_resized(shape, shape.cols, 1), offsets->columns));
    }
    if (offsets->scales)
        outputs_add(outputs, "column_scales", matrix_view((Shape){shape.cols, 1}, offsets->scales));
}

static void foresee(const Problem *problem, Outputs *outputs) {
    const Completion *completion = problem->details->state;
    Shape shape = completion->observed->shape;
    Matrix predicted = shape_of_predicted(completion);
    if (!too_large_to_write(shape)) {
        if (completion->derives_x)
            outputs_promise(outputs, "X", completion->shape);
        outputs_promise(outputs, "filled", shape);
        if (completion->refits)
            outputs_promise(outputs, "X_refit", completion->shape);
    }
    if (completion->refits)
        factor_outputs_add(REFIT_FACTORS, &(Factors){.shape = completion->shape}, outputs);
    if (shape_size(predicted.shape) > 0)
        outputs_add(outputs, "predicted", predicted);
    add_offsets(completion, outputs);
}

/* Every entry of M, as the variable, the offsets and the clip give it. */
static bool estimate_all(const Completion *completion, const Value *variable, Arena *arena,
                         Matrix *x) {
    if (!value_to_dense(variable, arena, x))
        return false;
    for (Index j = 0; completion->offsets.rows && j < x->shape.cols; j++)
        for (Index i = 0; i < x->shape.rows; i++)
            restore_entry(&completion->offsets, i, j, x->values, i + j * x->shape.rows);
    clip_entries(completion->clip, x);
    return true;
}

static bool add_estimate(const Completion *completion, const char *name, const Value *variable,
                         Arena *arena, Outputs *outputs) {
    Matrix x;
    if (!estimate_all(completion, variable, arena, &x))
        return false;
    outputs_add(outputs, name, x);
    return true;
}

static bool add_filled(const Completion *completion, const Value *variable, Arena *arena,
                       Outputs *outputs) {
    const Matrix *observed = completion->observed;
    Matrix filled;
    if (!estimate_all(completion, variable, arena, &filled))
        return false;
    if (observed->shape.is_complex && !matrix_make_complex(&filled, arena))
        return false;
    for (Index k = 0; k < observed->count; k++)
        entry_copy(shape_parts(filled.shape), observed->values, k, filled.values,
                   observed->positions[k]);
    outputs_add(outputs, "filled", filled);
    return true;
}

static void predict_list(const Completion *completion, const Value *variable, double *values) {
    const EntryList *list = &completion->list;
    Shape shape = completion->shape;
    for (Index k = 0; k < list->count; k++) {
        Index i = list->rows[k], j = list->columns[k], position = i + j * shape.rows;
        double *value = values + k * shape_parts(shape);
        if (i == NONE || j == NONE)
            restore_entry(&completion->offsets, i, j, value, 0);
        else
            completion_estimate(variable, &completion->offsets, 1, &position, value);
    }
}

static bool add_predicted(const Completion *completion, const Value *variable, Arena *arena,
                          Outputs *outputs) {
    Matrix predicted = shape_of_predicted(completion);
    if (shape_size(predicted.shape) == 0)
        return true;
    if (!(predicted.values = arena_doubles(arena, matrix_doubles(&predicted))))
        return false;
    if (predicted.positions)
        completion_estimate(variable, &completion->offsets, predicted.count, predicted.positions,
                            predicted.values);
    else
        predict_list(completion, variable, predicted.values);
    clip_entries(completion->clip, &predicted);
    outputs_add(outputs, "predicted", predicted);
    return true;
}

static bool create(const Problem *problem, const Point *point, Arena *arena, Outputs *outputs) {
    const Completion *completion = problem->details->state;
    const Value *variable = &point->variables[0], refit = {.factors = completion->refit};
    if (!too_large_to_write(completion->observed->shape) &&
        !((!completion->derives_x || add_estimate(completion, "X", variable, arena, outputs)) &&
          add_filled(completion, variable, arena, outputs) &&
          (!completion->refits || add_estimate(completion, "X_refit", &refit, arena, outputs))))
        return false;
    if (completion->refits)
        factor_outputs_add(REFIT_FACTORS, &completion->refit, outputs);
    if (!add_predicted(completion, completion->refits ? &refit : variable, arena, outputs))
        return false;
    add_offsets(completion, outputs);
    return true;
}

static bool check(const Problem *problem, const Point *point, const Outputs *stored, Arena *arena,
                  const char **wrong) {
    return extras_check_by_creating(create, problem, point, stored, arena, wrong);
}

const Extras COMPLETION_EXTRAS = {.foresee = foresee, .create = create, .check = check};

/* X_refit is one more dense matrix. The refit's own work is over before the solve begins. */
double completion_bytes(const Problem *problem, double of_solve) {
    const Completion *completion = problem->details->state;
    bool writes_refit = completion->refits && !too_large_to_write(completion->shape);
    return of_solve +
           (writes_refit ? sizeof(double) * (double)shape_doubles(completion->shape) : 0);
}

bool completion_assess(Problem *problem, const Outputs *outputs, Arena *arena, Figures *figures) {
    const Completion *completion = problem->details->state;
    if (json_member(problem->details->tree->root, "clip")) {
        figures_add(figures, "clip.lower", completion->clip.lower);
        figures_add(figures, "clip.upper", completion->clip.upper);
    }
    if (completion->refits) {
        Matrix target;
        double noise;
        if (!completion_target(completion, arena, &target) ||
            !refit_sampled_noise(&target, &completion->refit, arena, &noise))
            return false;
        figures_add(figures, "refit.noise", noise);
        figures_add(figures, "refit.rank", (double)completion->refit.rank);
    }
    return figures_add_shrinkage(problem, outputs, arena, figures);
}
