#include "problem/shares.h"

#include "io/npy/windows.h"
#include "io/path.h"
#include "linalg/entry.h"
#include "linalg/panels.h"
#include "problem/observed.h"
#include "problem/solver_keys.h"
#include "problem/types/type.h"

#include <errno.h>
#include <math.h>

bool shares_can_read(const DataSource *source) {
    return path_has_extension(source->path, ".npy") && !source->variable &&
           selection_is_blank(&source->selection);
}

static const char *obstacle_to_sharing(ProblemTree *tree) {
    if (tree->type != &TYPE_PCP && tree->type != &TYPE_SPCP)
        return "this one is of another type";
    if (json_member(tree->root, "path"))
        return "this one has a path; give a penalty, or a sweep of them";
    const DataFile *d = data_file_of(tree, json_member(tree->root, "D"));
    if (!d || !shares_can_read(&d->source))
        return "convert D with 'falc cat DATA -o D.npy'";
    if (solver_read(tree).method == USE_FALC_ALONE)
        return "the method falc cannot be shared";
    return solver_read(tree).schedule == SCHEDULE_PAPER ? "the paper's schedule cannot be shared"
                                                        : NULL;
}

bool document_share(const Document *document, Sharing sharing, Error *error) {
    const char *obstacle = obstacle_to_sharing(document->tree);
    if (obstacle)
        return fail_input(error,
                          "%s: ranks can share only a pcp or spcp whose D is a whole .npy file: "
                          "%s. To spread other problems over machines, use falc solve --shard",
                          document->origin, obstacle);
    document->tree->sharing = sharing;
    return true;
}

typedef struct {
    Lazy lazy;
    Matrix data, mask;
} Masked;

static bool read_masked(const Lazy *lazy, Window window, double *out) {
    const Masked *masked = (const Masked *)lazy;
    Arena scratch = arena_create(&(Error){0});
    double *marks = arena_doubles(&scratch, shape_size(window.shape));
    errno = ENOMEM;
    bool read = marks && matrix_read(&masked->mask, window, 0, marks) &&
                matrix_read(&masked->data, window, 0, out);
    for (Index i = 0; read && i < shape_size(window.shape); i++)
        out[i] = fabs(marks[i]) > 0 ? out[i] : NAN;
    int cause = errno;
    arena_free(&scratch);
    errno = cause;
    return read;
}

static bool apply_mask(Builder *builder, Matrix *d) {
    const Matrix *mask;
    if (!data_read_shaped(builder, builder->root, "mask", DATA_MARKS, "D", d->shape, &mask))
        return false;
    Masked *masked = mask ? ARENA_NEW(builder->arena, Masked, 1) : NULL;
    if (masked) {
        *masked = (Masked){{.read = read_masked, .origin = d->lazy->origin}, *d, *mask};
        d->lazy = &masked->lazy;
    }
    return masked || !mask;
}

typedef struct {
    const Panels *panels;
    const Matrix *d;
} Scan;

/* FIRST_INFINITE counts back from the end of the matrix. */
enum { LARGEST, FIRST_INFINITE, OBSERVED, NONZEROS, SCAN_SUMS };

static bool scan_panel(const void *context, Index k, double *scratch, double *sums) {
    const Scan *scan = context;
    Window w = panel_window(scan->panels, k);
    Shape all = scan->d->shape;
    if (!matrix_read(scan->d, w, 0, scratch))
        return false;
    Index missing = 0, nonzeros = 0;
    for (Index i = 0; i < shape_size(w.shape); i++) {
        double size = fabs(scratch[i]);
        nonzeros += size > 0;
        if (size <= sums[LARGEST])
            continue;
        missing += isnan(size) != 0;
        if (isfinite(size))
            sums[LARGEST] = size;
        if (isinf(size)) {
            Index position = w.row + i % w.shape.rows + (w.col + i / w.shape.rows) * all.rows;
            sums[FIRST_INFINITE] = fmax(sums[FIRST_INFINITE], (double)(shape_size(all) - position));
        }
    }
    sums[NONZEROS] += (double)nonzeros;
    sums[OBSERVED] += (double)(shape_size(w.shape) - missing);
    return true;
}

static bool scan(const Panels *panels, const char *path, Arena *arena, Matrix *d) {
    Pass pass = {scan_panel, &(Scan){panels, d}, panels_room(panels), SCAN_SUMS, OBSERVED, path};
    double *sums = panels_run(panels, &pass, &(Buffer){0}, arena);
    if (!sums)
        return false;
    Index infinite = sums[FIRST_INFINITE] > 0 ? d->count - (Index)sums[FIRST_INFINITE] : NONE;
    double largest = sums[LARGEST];
    ((Lazy *)d->lazy)->nonzeros = (Index)sums[NONZEROS];
    d->count = (Index)sums[OBSERVED];
    arena_release(arena, sums);
    return (data_check_extremes(d, infinite, largest, arena->error) &&
            (d->count > 0 ||
             fail_input(arena->error, "no entry is observed; at least one needs a value"))) ||
           fail_at(arena->error, "%s", path);
}

/* FIRST_UNSEEN counts back from the end of the long side. The short side's entries follow. */
enum { FIRST_UNSEEN, UNSEEN, SEEN_IN_COLUMN };

static bool count_seen(const void *context, Index k, double *scratch, double *sums) {
    const Scan *scan = context;
    const Panels *p = scan->panels;
    Index rows = panel_rows(p, k), first = p->first + k * p->height;
    if (!panel_read(p, k, scan->d, scratch + panels_room(p), scratch))
        return false;
    for (Index i = 0; i < rows; i++) {
        bool seen = false;
        for (Index j = 0; j < p->cols; j++) {
            bool is_there = !isnan(scratch[i + j * rows]);
            sums[SEEN_IN_COLUMN + j] += is_there;
            seen |= is_there;
        }
        sums[UNSEEN] += !seen;
        sums[FIRST_UNSEEN] = fmax(sums[FIRST_UNSEEN], seen ? 0 : (double)(p->length - first - i));
    }
    return true;
}

static bool warn_of_gaps(const Panels *p, const Matrix *d, Arena *arena, Warnings *warnings) {
    Pass pass = {count_seen, &(Scan){p, d}, 2 * panels_room(p), SEEN_IN_COLUMN + p->cols,
                 UNSEEN,     origin_of(d)};
    double *sums = panels_run(p, &pass, &(Buffer){0}, arena);
    if (!sums)
        return false;
    Index firsts[] = {p->length - (Index)sums[FIRST_UNSEEN], 0},
          unseen[] = {(Index)sums[UNSEEN], 0};
    for (Index j = p->cols - 1; j >= 0; j--)
        if (sums[SEEN_IN_COLUMN + j] == 0) {
            firsts[1] = j;
            unseen[1]++;
        }
    arena_release(arena, sums);
    return warn_of_unseen_lines("row", NULL, firsts[p->wide], unseen[p->wide], "0", warnings) &&
           warn_of_unseen_lines("column", NULL, firsts[!p->wide], unseen[!p->wide], "0", warnings);
}

bool shares_take_data(Builder *builder, const Matrix **d) {
    Arena *arena = builder->arena;
    Matrix *taken = ARENA_NEW(arena, Matrix, 1), file = **d;
    Panels panels = panels_of(file.shape);
    if (!taken || !apply_mask(builder, &file))
        return false;
    *taken = file;
    *d = taken;
    return ((builder->tree->sharing == SHARES_IN_FILE ||
             matrix_hold(&file, panels_share(&panels), arena, taken)) &&
            scan(&panels, file.lazy->origin, arena, taken) &&
            (taken->count == shape_size(file.shape) ||
             warn_of_gaps(&panels, taken, arena, &builder->problem->warnings))) ||
           fail_in(builder->tree, json_member(builder->root, "D"));
}

typedef struct {
    const char *folder;
    Arena *arena;
} Shelf;

static bool open_any(Shelf shelf, const char *name, Matrix *matrix) {
    const char *file = arena_format(shelf.arena, "%s.npy", name);
    const char *path = file ? path_join(shelf.folder, file, shelf.arena) : NULL;
    Array array;
    if (path && !path_exists(path))
        return fail_input(shelf.arena->error,
                          "%s: holds no %s; give a result of this problem, written with --format "
                          "npy (of a sweep, one of its numbered folders)",
                          shelf.folder, file);
    if (!path || !npy_open(path, shelf.arena, &array))
        return false;
    *matrix = array.matrix;
    return true;
}

static bool open_shaped(Shelf shelf, const char *name, Shape shape, Matrix *matrix) {
    return open_any(shelf, name, matrix) &&
           (shape_equal(matrix->shape, shape) ||
            fail_input(shelf.arena->error,
                       "%s: %s is " PRI_SHAPE " there, but " PRI_SHAPE
                       " in this problem; give the result of a problem of the same size",
                       shelf.folder, name, SHAPE_SIDES(matrix->shape), SHAPE_SIDES(shape)));
}

static bool read_factors(Shelf shelf, FactorNames names, Shape shape, Factors *f) {
    Matrix sigma, u, v;
    if (!open_any(shelf, names.sigma, &sigma) || !matrix_make_dense(&sigma, shelf.arena))
        return false;
    *f = (Factors){.shape = shape, .rank = sigma.count, .sigma = sigma.values};
    if (!open_shaped(shelf, names.u, factors_left(f), &u) ||
        !open_shaped(shelf, names.v, factors_right(f), &v) ||
        !matrix_make_dense(panels_of(shape).wide ? &u : &v, shelf.arena))
        return false;
    *f = (Factors){shape, f->rank, u.values, f->sigma, v.values, u.lazy, v.lazy};
    return true;
}

Shape shares_dual_shape(const Term *term) {
    const Matrix *d = term->minus;
    bool has_gaps = d && d->lazy && d->count < shape_size(d->shape);
    return has_gaps ? (Shape){d->count, 1} : term->of->shape;
}

/* A start does without a multiplier of another size, as under a new mask. */
static bool read_dual(const Problem *problem, Shelf shelf, ReadPurpose purpose, Point *point) {
    Index term = problem->details->residual_term;
    Shape shape = shares_dual_shape(&problem->model.terms[term]);
    const char *name = problem->details->dual_names[term];
    Matrix dual, lambda;
    if (!(purpose == READ_TO_VERIFY ? open_shaped(shelf, name, shape, &dual)
                                    : open_any(shelf, name, &dual)) ||
        !open_shaped(shelf, LAMBDA_NAME, (Shape){1, 1}, &lambda) ||
        !matrix_make_dense(&lambda, shelf.arena))
        return false;
    if (shape_equal(dual.shape, shape))
        point->duals[term] = dual;
    point->lambda = isfinite(lambda.values[0]) ? fmax(lambda.values[0], 0) : 0;
    return true;
}

bool shares_read_point(const Problem *problem, const char *folder, ReadPurpose purpose,
                       Arena *arena, Point *point) {
    const Model *model = &problem->model;
    Shelf shelf = {folder, arena};
    for (Index j = 0; j < model->variable_count; j++)
        if (!open_shaped(shelf, model->variables[j].name, model->variables[j].shape,
                         &point->variables[j].dense))
            return false;
    return read_dual(problem, shelf, purpose, point) &&
           (purpose == READ_TO_START ||
            read_factors(shelf, problem->details->factor_names, model->variables[0].shape,
                         &point->variables[0].factors));
}
