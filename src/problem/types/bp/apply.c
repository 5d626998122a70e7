/* The predictions of a bp result for new rows of A. */
#include "linalg/entry.h"
#include "linalg/scalar.h"
#include "problem/types/bp/bp.h"

static const Labels HEADER = {.count = 1, .names = (const char *[]){"predicted"}};

/* x as a column for each response, and an intercept for each, or none. */
typedef struct {
    Array x, intercept;
} StoredFit;

static bool read_fit(const Application *application, Arena *arena, StoredFit *fit) {
    bool is_refitted = apply_has(application, "x_refit");
    const char *intercept = is_refitted ? "intercept_refit" : "intercept";
    *fit = (StoredFit){0};
    if (!apply_read_output(application, is_refitted ? "x_refit" : "x", arena, &fit->x) ||
        (apply_has(application, intercept) &&
         !apply_read_output(application, intercept, arena, &fit->intercept)))
        return false;
    Shape *shape = &fit->x.matrix.shape;
    if (!json_member(application->result.summary, "responses")) {
        *shape = shape_resized(*shape, shape_size(*shape), 1);
        fit->x.legend = legend_fitted(fit->x.legend, *shape);
    }
    Index intercepts = fit->intercept.matrix.count;
    return (shape_size(*shape) > 0 && (intercepts == 0 || intercepts == shape->cols)) ||
           fail_input(arena->error, "%s: x and its intercept do not fit each other; solve again",
                      application->result.folder);
}

/* One row may come as a plain vector. */
static bool read_rows(const Application *application, const StoredFit *fit, Arena *arena,
                      Array *rows) {
    Index columns = fit->x.matrix.shape.rows;
    application->data->like = fit->x.legend.rows;
    if (!application->read(application, arena, rows))
        return false;
    Shape *shape = &rows->matrix.shape;
    if (shape->cols == 1 && shape->rows == columns) {
        *shape = transposed_shape(*shape);
        rows->legend = legend_fitted(rows->legend, *shape);
    }
    return shape->cols == columns ||
           fail_input(arena->error,
                      "%s is " PRI_SHAPE " but x is " PRI_SHAPE "; new rows need the %" PRI_INDEX
                      " columns that A had",
                      application->data->path, SHAPE_SIDES(*shape),
                      SHAPE_SIDES(fit->x.matrix.shape), columns);
}

/* A column whose coefficient is 0 takes no part, so it may have missing values. */
static void predict(const StoredFit *fit, const Matrix *a, Index response, Matrix *predicted) {
    const Matrix *x = &fit->x.matrix, *intercept = &fit->intercept.matrix;
    Index rows = a->shape.rows, parts = shape_parts(predicted->shape);
    double *out = predicted->values + response * rows * parts;
    for (Index i = 0; intercept->count > 0 && i < rows; i++)
        scalar_put(parts, scalar_at(shape_parts(intercept->shape), intercept->values, response),
                   out, i);
    for (Index j = 0; j < a->shape.cols; j++) {
        Scalar coefficient =
            scalar_at(shape_parts(x->shape), x->values, j + response * x->shape.rows);
        if (coefficient == 0)
            continue;
        Index k = a->positions ? matrix_first_from(a, j * rows) : j * rows;
        for (Index i; k < a->count && (i = matrix_position(a, k) - j * rows) < rows; k++)
            scalar_put(parts,
                       scalar_at(parts, out, i) +
                           coefficient * scalar_at(shape_parts(a->shape), a->values, k),
                       out, i);
    }
}

static bool warn_of_gaps(const Application *application, const Matrix *predicted) {
    Index count = 0;
    for (Index k = 0; k < predicted->count; k++)
        count += isnan(predicted->values[k * shape_parts(predicted->shape)]) != 0;
    return count == 0 ||
           warnings_add(application->warnings,
                        "%" PRI_INDEX " of the %" PRI_INDEX
                        " predictions are NaN, since their rows lack a value that the fit uses",
                        count, predicted->count);
}

static bool run(const Application *application, Arena *arena) {
    StoredFit fit;
    Array rows;
    if (!read_fit(application, arena, &fit) || !read_rows(application, &fit, arena, &rows))
        return false;
    Shape of_x = fit.x.matrix.shape, of_a = rows.matrix.shape;
    Matrix predicted;
    if (!matrix_create((Shape){of_a.rows, of_x.cols, of_a.is_complex || of_x.is_complex}, arena,
                       &predicted))
        return false;
    for (Index response = 0; response < of_x.cols; response++)
        predict(&fit, &rows.matrix, response, &predicted);
    Legend legend = {.rows = rows.legend.rows,
                     .columns = of_x.cols == 1 ? &HEADER : fit.x.legend.columns};
    return warn_of_gaps(application, &predicted) &&
           application->write(application, &(NamedMatrix){"predicted", predicted, &legend}, arena);
}

const Applier BP_APPLIER = {
    .takes = APPLY_DATA, .needs = APPLY_DATA, .usage = "NEW_ROWS", .run = run};
