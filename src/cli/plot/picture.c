#include "cli/plot/picture.h"

#include "linalg/entry.h"
#include "linalg/scalar.h"

#include <math.h>

/* The most cells along a side. */
enum { MATRIX_SIDE = 200, FRAME_SIDE = 400, IMAGE_SIDE = 640, LARGEST_IMAGE = 8 * IMAGE_SIDE };

#define SIGNED_COLOURS "0 '#053061', 1 '#2f79b5', 2 '#ffffff', 3 '#d6604d', 4 '#67001f'"
#define GREYS "0 'black', 1 'white'"

typedef Scalar EntryReader(const void *source, Index position);

static Scalar entry_of_matrix(const void *source, Index position) {
    const Matrix *matrix = source;
    return scalar_at(shape_parts(matrix->shape), matrix_find(matrix, position), 0);
}

static Scalar entry_of_sum(const void *source, Index position) {
    const Matrix *terms = source;
    return entry_of_matrix(&terms[0], position) + entry_of_matrix(&terms[1], position);
}

static Scalar entry_of_factors(const void *factors, Index position) {
    double parts[2] = {0};
    factors_sample(factors, 1, &position, parts);
    return scalar_at(2, parts, 0);
}

static Index divide_up(Index a, Index b) {
    return (a + b - 1) / b;
}

bool frame_fits(Frame frame, Shape matrix) {
    return shape_size(frame.size) * (frame.color ? COLORS : 1) == matrix.rows;
}

static bool is_squat(Shape shape) {
    return index_max(shape.rows, shape.cols) <= 2 * shape_short_side(shape);
}

/* `side` is the most cells along a side of a whole matrix. */
static bool choose_cells(Shape shape, Frame frame, Index side, Arena *arena, Picture *picture) {
    *picture = (Picture){.whole = shape, .planes = frame.color ? COLORS : 1};
    if (frame_fits(frame, shape)) {
        if (frame.number > shape.cols)
            return fail_input(arena->error, "--frame: the last frame is %" PRI_INDEX, shape.cols);
        Index stride = divide_up(index_max(frame.size.rows, frame.size.cols), FRAME_SIDE);
        picture->whole = frame.size;
        picture->stride = (Shape){stride, stride};
        picture->column = frame.number ? frame.number : divide_up(shape.cols, 2);
    } else {
        if (shape_size(frame.size) > 0 || shape.rows % COLORS != 0)
            picture->planes = 1;
        picture->whole.rows /= picture->planes;
        picture->stride =
            (Shape){divide_up(picture->whole.rows, side), divide_up(shape.cols, side)};
    }
    Shape cells = {divide_up(picture->whole.rows, picture->stride.rows),
                   divide_up(picture->whole.cols, picture->stride.cols) * picture->planes};
    return matrix_create(cells, arena, &picture->cells);
}

/* From 0; and as far to either side of it, unless what lies below is hardly anything. */
static Extremes colour_range(const Matrix *cells) {
    Extremes range = {0, 0};
    for (Index k = 0; k < cells->count; k++)
        range = (Extremes){fmin(range.low, cells->values[k]), fmax(range.high, cells->values[k])};
    double size = fmax(-range.low, range.high);
    return (Extremes){-range.low > 0.1 * size ? -size : 0, size};
}

static void fill_cells(EntryReader *entry, const void *source, Shape shape, Picture *picture) {
    Legend legend = {.frame = picture->column ? picture->whole : (Shape){0},
                     .color = picture->planes > 1};
    PixelLayout layout = legend_pixel_layout(legend, shape);
    Index first = index_max(picture->column - 1, 0) * shape.rows;
    double *cell = picture->cells.values;
    for (Index plane = 0; plane < picture->planes; plane++)
        for (Index j = 0; j < picture->whole.cols; j += picture->stride.cols)
            for (Index i = 0; i < picture->whole.rows; i += picture->stride.rows) {
                Scalar value = entry(source, first + pixel_position(layout, i, j, plane));
                *cell++ = shape.is_complex ? cabs(value) : creal(value);
            }
    picture->range = colour_range(&picture->cells);
}

/* A matrix of one sign and of a picture's proportions may be an image, which is sampled finely. */
static bool sample(EntryReader *entry, const void *source, Shape shape, Frame frame, Arena *arena,
                   Picture *picture) {
    if (!choose_cells(shape, frame, MATRIX_SIDE, arena, picture))
        return false;
    fill_cells(entry, source, shape, picture);
    if (picture->column || picture->range.low < 0 || !is_squat(picture->whole) ||
        index_max(shape.rows, shape.cols) > LARGEST_IMAGE)
        return true;
    if (!choose_cells(shape, frame, IMAGE_SIDE, arena, picture))
        return false;
    fill_cells(entry, source, shape, picture);
    return true;
}

bool picture_of_matrix(const Matrix *matrix, Frame frame, Arena *arena, Picture *picture) {
    return sample(entry_of_matrix, matrix, matrix->shape, frame, arena, picture);
}

bool picture_of_factors(const Factors *factors, Frame frame, Arena *arena, Picture *picture) {
    return sample(entry_of_factors, factors, factors->shape, frame, arena, picture);
}

bool picture_of_sum(const Matrix terms[2], Frame frame, Arena *arena, Picture *picture) {
    Picture first;
    if (!picture_of_matrix(terms, frame, arena, &first) ||
        !sample(entry_of_sum, terms, terms->shape, frame, arena, picture))
        return false;
    if (first.range.high > 0)
        picture->range = first.range;
    return true;
}

static Index write_cells(const Matrix *cells, Canvas *canvas) {
    Index block = canvas_begin_block(canvas);
    Shape shape = cells->shape;
    /* gnuplot needs two rows and two columns to tell a cell's size. */
    for (Index i = 0; i < index_max(shape.rows, 2); i++) {
        for (Index j = 0; j < index_max(shape.cols, 2); j++)
            fprintf(canvas->out, "%s%.4g", j ? " " : "",
                    cells->values[i % shape.rows + j % shape.cols * shape.rows]);
        fputc('\n', canvas->out);
    }
    canvas_end_block(canvas);
    return block;
}

static void set_title(const Picture *picture, const char *title, Canvas *canvas) {
    char text[256];
    Index thinning = shape_size(picture->stride);
    if (picture->column)
        snprintf(text, sizeof text, "%s, frame %" PRI_INDEX, title, picture->column);
    else if (thinning > 1)
        snprintf(text, sizeof text, "%s, 1 entry in %" PRI_INDEX, title, thinning);
    else
        snprintf(text, sizeof text, "%s", title);
    canvas_label(canvas, "title", text);
}

static void set_axes(const Picture *picture, FILE *out) {
    Shape whole = picture->whole;
    fprintf(out, "set xrange [0.5:%" PRI_INDEX ".5]\nset yrange [%" PRI_INDEX ".5:0.5]\n",
            whole.cols, whole.rows);
    if (picture->column || is_squat(whole))
        fputs("set size ratio -1\n", out);
    if (picture->column)
        fputs("unset xtics\nunset ytics\nset lmargin 2\nset bmargin 1\n", out);
    else
        fprintf(out,
                "set xtics (1, %" PRI_INDEX ")\nset ytics (1, %" PRI_INDEX ")\n"
                "set format '%%.0f'\n",
                whole.cols, whole.rows);
}

static void draw_in_colour(const Picture *picture, Canvas *canvas) {
    const Matrix *cells = &picture->cells;
    Index rows = cells->shape.rows, size = cells->count / COLORS,
          block = canvas_begin_block(canvas);
    double scale = picture->range.high > 0 ? 255 / picture->range.high : 0;
    for (Index k = 0; k < size; k++) {
        fprintf(canvas->out, "%" PRI_INDEX " %" PRI_INDEX, k / rows, k % rows);
        for (Index plane = 0; plane < COLORS; plane++)
            fprintf(canvas->out, " %.0f", fmin(255, scale * fabs(cells->values[k + plane * size])));
        fputc('\n', canvas->out);
    }
    canvas_end_block(canvas);
    fprintf(canvas->out,
            "plot $data%" PRI_INDEX " using (0.5 + ($1 + 0.5) * %" PRI_INDEX
            "):(0.5 + ($2 + 0.5) * %" PRI_INDEX "):3:4:5 with rgbimage notitle\n",
            block, picture->stride.cols, picture->stride.rows);
}

void picture_draw(const Picture *picture, const char *title, Canvas *canvas) {
    Extremes range = picture->range.high > 0 ? picture->range : (Extremes){-1, 1};
    const char *colours = range.low < 0 ? SIGNED_COLOURS : GREYS;
    set_title(picture, title, canvas);
    set_axes(picture, canvas->out);
    if (picture->planes > 1) {
        draw_in_colour(picture, canvas);
        return;
    }
    Index block = write_cells(&picture->cells, canvas);
    fprintf(canvas->out,
            "set border linecolor rgb '#777777'\nset palette defined (%s)\n"
            "set cbrange [%.4g:%.4g]\nset format cb '%%g'\n",
            colours, range.low, range.high);
    fprintf(canvas->out,
            "plot $data%" PRI_INDEX " matrix using (0.5 + ($1 + 0.5) * %" PRI_INDEX
            "):(0.5 + ($2 + 0.5) * %" PRI_INDEX "):3 with image notitle\n",
            block, picture->stride.cols, picture->stride.rows);
}
