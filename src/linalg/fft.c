/* The only file that knows FFTW. */
#include "linalg/fft.h"

#include "base/machine.h"
#include "base/parallel.h"
#include "base/vectorised.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

enum { LINE = 8 }; /* doubles of a cache line */

/* One thread's share of the columns, and of the rows. A plan is NULL if it has nothing to do. */
typedef struct {
    Index first, end;             /* of the columns */
    fftw_plan down[2], across[2]; /* by Orientation */
} FftLane;

/* An FFT in place. Column j of the signal starts at data[j * stride]; so does that of the
 * spectrum, in (real, imaginary) pairs. The inverse is not normalised. */
typedef struct {
    Index stride, size;
    double *data;
    int lane_count;
    FftLane lanes[MOST_LANES];
} Fft;

static void destroy_plan(void *plan) {
    fftw_destroy_plan(plan);
}

static bool keep_plan(fftw_plan plan, Arena *arena) {
    if (!plan)
        return fail_system(arena->error, "FFTW could not plan a transform");
    return arena_defer(arena, destroy_plan, plan);
}

static Index spectrum_rows(Shape shape) {
    return shape.is_complex ? shape.rows : shape.rows / 2 + 1;
}

/* Columns lie an odd number of cache lines apart. At a power of two, a row's entries would all fall
 * in one set of the cache, and its transform would take twenty times as long. */
static Index column_stride(Shape shape) {
    Index least = 2 * spectrum_rows(shape);
    return shape.cols == 1 || least < 2 * LINE ? least : ((least + LINE - 1) / LINE | 1) * LINE;
}

static bool fft_allocate(Shape shape, Arena *arena, Fft *fft) {
    if (shape.rows >= MAX_DIMENSION - 1 || shape.cols > MAX_DIMENSION)
        return fail_input(arena->error, "an FFT of %" PRI_INDEX " x %" PRI_INDEX " is too long",
                          shape.rows, shape.cols);
    Index stride = column_stride(shape), size = stride * shape.cols;
    *fft = (Fft){stride, size, .lane_count = (int)index_min(parallel_lanes(size), shape.cols)};
    /* FFTW aborts when it runs out of memory, and its tables can be a few times the data. */
    if (!machine_can_hold(4.0 * sizeof(double) * (double)size, "an FFT", arena->error))
        return false;
    fft->data = arena_doubles(arena, size);
    return fft->data != NULL;
}

static fftw_plan plan_complex(Orientation way, fftw_iodim64 line, fftw_iodim64 loop, double *data) {
    return fftw_plan_guru64_dft(1, &line, 1, &loop, (fftw_complex *)data, (fftw_complex *)data,
                                way == PLAIN ? FFTW_FORWARD : FFTW_BACKWARD, FFTW_ESTIMATE);
}

static fftw_plan plan_down(const Fft *fft, Shape shape, const FftLane *lane, Orientation way) {
    Index count = lane->end - lane->first, pairs = fft->stride / 2;
    fftw_iodim64 line = {shape.rows, 1, 1};
    double *data = fft->data + lane->first * fft->stride;
    if (shape.is_complex)
        return plan_complex(way, line, (fftw_iodim64){count, pairs, pairs}, data);
    if (way == PLAIN)
        return fftw_plan_guru64_dft_r2c(1, &line, 1, &(fftw_iodim64){count, fft->stride, pairs},
                                        data, (fftw_complex *)data, FFTW_ESTIMATE);
    return fftw_plan_guru64_dft_c2r(1, &line, 1, &(fftw_iodim64){count, pairs, fft->stride},
                                    (fftw_complex *)data, data, FFTW_ESTIMATE);
}

/* Lanes part at whole cache lines. */
static Index first_row(const Fft *fft, Shape shape, int lane) {
    Index rows = spectrum_rows(shape);
    return lane == fft->lane_count ? rows : rows * lane / fft->lane_count / (LINE / 2) * (LINE / 2);
}

static bool plan_lane(Shape shape, bool down, bool across, int k, Arena *arena, Fft *fft) {
    FftLane *lane = &fft->lanes[k];
    *lane = (FftLane){shape.cols * k / fft->lane_count, shape.cols * (k + 1) / fft->lane_count};
    Index top = first_row(fft, shape, k);
    fftw_iodim64 row = {shape.cols, fft->stride / 2, fft->stride / 2};
    fftw_iodim64 rows = {first_row(fft, shape, k + 1) - top, 1, 1};
    for (Orientation way = PLAIN; way <= TRANSPOSED; way++) {
        if (down && !keep_plan(lane->down[way] = plan_down(fft, shape, lane, way), arena))
            return false;
        if (across && shape.cols > 1 && rows.n > 0 &&
            !keep_plan(lane->across[way] = plan_complex(way, row, rows, fft->data + 2 * top),
                       arena))
            return false;
    }
    return true;
}

static bool fft_create_along(Shape shape, bool down, bool across, Arena *arena, Fft *fft) {
    bool created = fft_allocate(shape, arena, fft);
    for (int k = 0; created && k < fft->lane_count; k++)
        created = plan_lane(shape, down, across, k, arena, fft);
    return created;
}

static bool fft_create(Shape shape, Arena *arena, Fft *fft) {
    return fft_create_along(shape, true, true, arena, fft);
}

static void execute(fftw_plan plan) {
    if (plan)
        fftw_execute(plan);
}

/* One transform. The matrix that is read or written is the leading block of the data. */
typedef struct {
    const Fft *fft;
    Orientation way;
    Shape shape;
    const double *x;
    double *y;
    double scale; /* y = scale x the block, plus y if it `adds` */
    bool adds;
    const double *twiddles;
} FftPass;

static void in_lanes(void (*work)(void *sweep, int lane), FftPass sweep) {
    parallel_each(sweep.fft->lane_count, work, &sweep);
}

static void load_and_go_down(void *sweep, int k) {
    const FftPass *s = sweep;
    const FftLane *lane = &s->fft->lanes[k];
    for (Index j = lane->first; j < lane->end; j++) {
        Index height = j < s->shape.cols ? shape_column(s->shape) : 0;
        double *column = s->fft->data + j * s->fft->stride;
        memcpy(column, s->x + j * height, (size_t)height * sizeof *column);
        memset(column + height, 0, (size_t)(s->fft->stride - height) * sizeof *column);
    }
    execute(lane->down[s->way]);
}

static void go_across(void *sweep, int k) {
    const FftPass *s = sweep;
    execute(s->fft->lanes[k].across[s->way]);
}

VECTORISED static void unload(void *sweep, int k) {
    const FftPass s = *(const FftPass *)sweep;
    Index height = shape_column(s.shape), end = index_min(s.fft->lanes[k].end, s.shape.cols);
    for (Index j = s.fft->lanes[k].first; j < end; j++) {
        double *column = s.fft->data + j * s.fft->stride, *y = s.y + j * height;
#pragma omp simd
        for (Index i = 0; i < height; i++)
            y[i] = s.scale * column[i] + (s.adds ? y[i] : 0);
    }
}

static void go_down_and_unload(void *sweep, int k) {
    const FftPass *s = sweep;
    execute(s->fft->lanes[k].down[s->way]);
    unload(sweep, k);
}

/* The data become the transform of x, padded with zeros. */
static void fft_take(const Fft *fft, Orientation way, Shape shape, const double *x) {
    in_lanes(load_and_go_down, (FftPass){fft, way, shape, x});
    in_lanes(go_across, (FftPass){fft, way});
}

/* From the data's inverse. The data are lost. */
static void fft_give(const Fft *fft, Shape shape, double scale, bool adds, double *y) {
    in_lanes(go_across, (FftPass){fft, TRANSPOSED});
    in_lanes(go_down_and_unload, (FftPass){fft, TRANSPOSED, shape, NULL, y, scale, adds});
}

/* The spectrum is multiplied by the response, or by its conjugate. */
VECTORISED static void filter(Index size, const double *restrict response, Orientation way,
                              double *restrict spectrum) {
    double sign = way == PLAIN ? 1 : -1;
    for (Index k = 0; k < size; k += 2) {
        double real = spectrum[k], imaginary = spectrum[k + 1];
        spectrum[k] = real * response[k] - imaginary * sign * response[k + 1];
        spectrum[k + 1] = imaginary * response[k] + real * sign * response[k + 1];
    }
}

struct Fourier {
    Shape shape;
    Fft fft;
    double scale;
    double *twiddles; /* exp(-2 pi i k / n) for k below n / 2, if the signal is halved */
};

/* The even frequencies of a signal (a, b) are those of a + b, and the odd ones those of a - b times
 * the twiddles. These two are the columns of the data. */
static bool halve(Fourier *fourier, Index half, Arena *arena) {
    if (!(fourier->twiddles = arena_doubles(arena, 2 * half)))
        return false;
    for (Index k = 0; k < half; k++)
        sincos(-M_PI * (double)k / (double)half, &fourier->twiddles[2 * k + 1],
               &fourier->twiddles[2 * k]);
    return fft_create_along((Shape){half, 2, true}, true, false, arena, &fourier->fft);
}

VECTORISED static void transform_half(void *sweep, int k) {
    const FftPass s = *(const FftPass *)sweep;
    const double *a = s.x, *b = s.x + s.shape.rows;
    double *column = s.fft->data + k * s.fft->stride, sign = k == 0 ? 1 : -1;
#pragma omp simd
    for (Index i = 0; i < s.shape.rows; i++)
        column[i] = a[i] + sign * b[i];
    if (k == 1)
        filter(s.shape.rows, s.twiddles, s.way, column);
    execute(s.fft->lanes[k].down[s.way]);
}

VECTORISED static void interleave_halves(const void *context, Index begin, Index end, Sums *sums) {
    const FftPass s = *(const FftPass *)context;
    const double *even = s.fft->data, *odd = even + s.fft->stride;
    (void)sums;
#pragma omp simd
    for (Index k = begin; k < end; k++) {
        const double pair[4] = {even[2 * k], even[2 * k + 1], odd[2 * k], odd[2 * k + 1]};
        for (Index i = 0; i < 4; i++)
            s.y[4 * k + i] = s.scale * pair[i] + (s.adds ? s.y[4 * k + i] : 0);
    }
}

Fourier *fourier_create(Shape shape, bool down, bool across, Arena *arena) {
    Fourier *fourier = ARENA_NEW(arena, Fourier, 1);
    if (!fourier)
        return NULL;
    Index length = (down ? shape.rows : 1) * (across ? shape.cols : 1);
    bool is_signal = length == shape_size(shape) && shape_short_side(shape) == 1;
    fourier->shape = is_signal ? shape_resized(shape, length, 1) : shape;
    fourier->scale = 1 / sqrt((double)length);
    bool created =
        is_signal && parallel_lanes(2 * length) > 1 && length % 2 == 0
            ? halve(fourier, length / 2, arena)
            : fft_create_along(fourier->shape, down || is_signal, across, arena, &fourier->fft);
    return created ? fourier : NULL;
}

void fourier_apply(const Fourier *fourier, Orientation of_f, const double *x, double beta,
                   double *y) {
    const Fft *fft = &fourier->fft;
    FftPass sweep = {fft, of_f, fourier->shape, x, y, fourier->scale, beta != 0, fourier->twiddles};
    if (sweep.twiddles) {
        in_lanes(transform_half, sweep);
        parallel_run(fourier->shape.rows / 2, STREAMING_GRAIN / 4, interleave_halves, &sweep);
    } else {
        fft_take(fft, of_f, fourier->shape, x);
        in_lanes(unload, sweep);
    }
}

/* Makhoul's DCT: with V the FFT of (x0, x2, x4, ..., x5, x3, x1), entries k and n - k are the real
 * and the negated imaginary part of sqrt(2/n) exp(-i pi k / 2n) V[k]. FFTW's own REDFT10 does not
 * use vector instructions and takes about four times as long. */
struct Dct {
    Index length;
    Fft fft;
    double *cosines, *sines; /* of pi k / 2n, times sqrt(2/n) */
};

Dct *dct_create(Index length, Arena *arena) {
    Dct *dct = ARENA_NEW(arena, Dct, 1);
    if (!dct || !fft_create((Shape){length, 1}, arena, &dct->fft))
        return NULL;
    dct->length = length;
    dct->cosines = arena_doubles(arena, length / 2 + 1);
    dct->sines = arena_doubles(arena, length / 2 + 1);
    if (!dct->cosines || !dct->sines)
        return NULL;
    double n = (double)length, scale = sqrt(2 / n);
    for (Index k = 0; k <= length / 2; k++) {
        double angle = M_PI_2 * (double)k / n, cosine = cos(angle), sine = sin(angle);
        dct->cosines[k] = scale * cosine;
        dct->sines[k] = scale * sine;
    }
    return dct;
}

VECTORISED static void add_forward_dct(const Dct *dct, const double *restrict x,
                                       double *restrict y) {
    Index n = dct->length;
    const double *cosines = dct->cosines, *sines = dct->sines;
    double *v = dct->fft.data;
    for (Index k = 0; k < (n + 1) / 2; k++)
        v[k] = x[2 * k];
    for (Index k = 0; k < n / 2; k++)
        v[n - 1 - k] = x[2 * k + 1];
    execute(dct->fft.lanes->down[PLAIN]);
    y[0] += v[0] / sqrt((double)n);
    for (Index k = 1; k <= n / 2; k++)
        y[k] += cosines[k] * v[2 * k] + sines[k] * v[2 * k + 1];
    for (Index k = 1; k < (n + 1) / 2; k++)
        y[n - k] += sines[k] * v[2 * k] - cosines[k] * v[2 * k + 1];
}

VECTORISED static void add_inverse_dct(const Dct *dct, const double *restrict x,
                                       double *restrict y) {
    Index n = dct->length;
    const double *cosines = dct->cosines, *sines = dct->sines;
    double *v = dct->fft.data;
    v[0] = x[0] / sqrt((double)n);
    v[1] = 0;
#pragma omp simd
    for (Index k = 1; k <= n / 2; k++) {
        v[2 * k] = (cosines[k] * x[k] + sines[k] * x[n - k]) / 2;
        v[2 * k + 1] = (sines[k] * x[k] - cosines[k] * x[n - k]) / 2;
    }
    execute(dct->fft.lanes->down[TRANSPOSED]);
    for (Index k = 0; k < n / 2; k++) {
        y[2 * k] += v[k];
        y[2 * k + 1] += v[n - 1 - k];
    }
    if (n % 2)
        y[n - 1] += v[n / 2];
}

void dct_add(const Dct *dct, Orientation of_c, const double *x, double *y) {
    if (of_c == PLAIN)
        add_forward_dct(dct, x, y);
    else
        add_inverse_dct(dct, x, y);
}

struct Spectrum {
    Shape picture;
    Fft fft;
};

Spectrum *spectrum_create(Shape picture, Arena *arena) {
    Spectrum *spectrum = ARENA_NEW(arena, Spectrum, 1);
    if (!spectrum || !fft_create(picture, arena, &spectrum->fft))
        return NULL;
    spectrum->picture = picture;
    return spectrum;
}

Index spectrum_size(const Spectrum *spectrum) {
    return spectrum->fft.size / 2;
}

double *spectrum_values(const Spectrum *spectrum) {
    return spectrum->fft.data;
}

void spectrum_take(const Spectrum *spectrum, const double *x) {
    fft_take(&spectrum->fft, PLAIN, spectrum->picture, x);
}

void spectrum_give(const Spectrum *spectrum, double *x) {
    fft_give(&spectrum->fft, spectrum->picture, 1 / (double)shape_size(spectrum->picture), false,
             x);
}

/* A circular convolution, padded so that nothing wraps round. */
struct Convolution {
    Shape input, output;
    Fft fft;
    double *response; /* the kernel's spectrum, with the inverse's normalisation */
};

/* The least length from `least` up with no prime factor above 5: FFTW is fastest on those. */
static Index smooth_length(Index least) {
    Index best = INT64_MAX;
    for (Index fives = 1; fives < 5 * least; fives *= 5)
        for (Index odd = fives; odd < 3 * least; odd *= 3) {
            Index length = least > 1 ? 2 * odd : odd;
            while (length < least)
                length *= 2;
            best = index_min(best, length);
        }
    return best;
}

Convolution *convolution_create(Shape input, const Matrix *kernel, Arena *arena) {
    Shape output = shape_resized(input, input.rows + kernel->shape.rows - 1,
                                 input.cols + kernel->shape.cols - 1);
    Shape padded = shape_resized(input, smooth_length(output.rows), smooth_length(output.cols));
    Convolution *convolution = ARENA_NEW(arena, Convolution, 1);
    Fft fft;
    if (!convolution || !fft_create(padded, arena, &fft))
        return NULL;
    double *response = arena_doubles(arena, fft.size);
    if (!response)
        return NULL;
    fft_take(&fft, PLAIN, kernel->shape, kernel->values);
    for (Index k = 0; k < fft.size; k++)
        response[k] = fft.data[k] / (double)shape_size(padded);
    *convolution = (Convolution){input, output, fft, response};
    return convolution;
}

void convolution_add(const Convolution *convolution, Orientation of_k, const double *x, double *y) {
    const Fft *fft = &convolution->fft;
    Shape from = of_k == PLAIN ? convolution->input : convolution->output;
    Shape to = of_k == PLAIN ? convolution->output : convolution->input;
    fft_take(fft, PLAIN, from, x);
    filter(fft->size, convolution->response, of_k, fft->data);
    fft_give(fft, to, 1, true, y);
}

static bool plan_padded(PaddedFft *fft, double *signal, fftw_complex *spectrum, Arena *arena) {
    int n = (int)fft->length;
    fftw_complex *pairs = (fftw_complex *)signal;
    fft->forward = fft->is_complex
                       ? fftw_plan_dft_1d(n, pairs, spectrum, FFTW_FORWARD, FFTW_ESTIMATE)
                       : fftw_plan_dft_r2c_1d(n, signal, spectrum, FFTW_ESTIMATE);
    if (!keep_plan(fft->forward, arena))
        return false;
    fft->inverse = fft->is_complex
                       ? fftw_plan_dft_1d(n, spectrum, pairs, FFTW_BACKWARD, FFTW_ESTIMATE)
                       : fftw_plan_dft_c2r_1d(n, spectrum, signal, FFTW_ESTIMATE);
    return keep_plan(fft->inverse, arena);
}

bool padded_fft_create(Shape signal, Arena *arena, PaddedFft *fft) {
    enum { TWOS = 32 }; /* a length with few factors of 2 can take three times as long */
    Shape padded = shape_resized(signal, TWOS * smooth_length((signal.rows + TWOS - 1) / TWOS), 1);
    Index doubles = (2 * spectrum_rows(padded) + LINE - 1) / LINE * LINE;
    *fft = (PaddedFft){padded.rows, doubles, signal.is_complex};
    Fft from, to = {0};
    if (!fft_allocate(padded, arena, &from))
        return false;
    bool planned = fft_allocate(padded, arena, &to) &&
                   plan_padded(fft, from.data, (fftw_complex *)to.data, arena);
    arena_release(arena, from.data);
    arena_release(arena, to.data);
    return planned;
}

void padded_fft_forward(const PaddedFft *fft, double *signal, double *spectrum) {
    if (fft->is_complex)
        fftw_execute_dft(fft->forward, (fftw_complex *)signal, (fftw_complex *)spectrum);
    else
        fftw_execute_dft_r2c(fft->forward, signal, (fftw_complex *)spectrum);
}

void padded_fft_inverse(const PaddedFft *fft, double *spectrum, double *signal) {
    if (fft->is_complex)
        fftw_execute_dft(fft->inverse, (fftw_complex *)spectrum, (fftw_complex *)signal);
    else
        fftw_execute_dft_c2r(fft->inverse, (fftw_complex *)spectrum, signal);
}
