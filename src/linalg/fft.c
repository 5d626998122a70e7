/* The only file that knows FFTW. */
#include "linalg/fft.h"

#include "base/machine.h"
#include "base/vectorised.h"

#include <fftw3.h>
#include <math.h>
#include <string.h>

/* An FFT in place. Column j of the signal starts at data[j * stride]; so does that of the
 * spectrum, in (real, imaginary) pairs. The inverse is not normalised. */
typedef struct {
    Index stride, size;
    double *data;
    fftw_plan forward, inverse;
} Fft;

static void destroy_plan(void *plan) {
    fftw_destroy_plan(plan);
}

static bool keep_plan(fftw_plan plan, Arena *arena) {
    if (!plan)
        return fail_system(arena->error, "FFTW could not plan a transform");
    return arena_defer(arena, destroy_plan, plan);
}

/* Columns lie an odd number of cache lines apart. At a power of two, a row's entries would all fall
 * in one set of the cache, and its transform would take twenty times as long. */
static Index column_stride(Shape shape) {
    enum { LINE = 8 }; /* doubles */
    Index least = 2 * (shape.is_complex ? shape.rows : shape.rows / 2 + 1);
    return shape.cols == 1 || least < 2 * LINE ? least : ((least + LINE - 1) / LINE | 1) * LINE;
}

static bool fft_allocate(Shape shape, Arena *arena, Fft *fft) {
    if (shape.rows >= MAX_DIMENSION - 1 || shape.cols > MAX_DIMENSION)
        return fail_input(arena->error, "an FFT of %" PRI_INDEX " x %" PRI_INDEX " is too long",
                          shape.rows, shape.cols);
    fft->stride = column_stride(shape);
    fft->size = fft->stride * shape.cols;
    /* FFTW aborts when it runs out of memory, and its tables can be a few times the data. */
    if (!machine_can_hold(4.0 * sizeof(double) * (double)fft->size, "an FFT", arena->error))
        return false;
    fft->data = arena_doubles(arena, fft->size);
    return fft->data != NULL;
}

/* An axis that is not transformed is looped over. */
static fftw_plan plan_complex(Shape shape, bool down, bool across, int sign, const Fft *fft) {
    fftw_complex *data = (fftw_complex *)fft->data;
    fftw_iodim64 columns = {shape.rows, 1, 1},
                 rows = {shape.cols, fft->stride / 2, fft->stride / 2};
    fftw_iodim64 axes[2] = {across ? rows : columns, across ? columns : rows};
    int rank = down + across;
    return fftw_plan_guru64_dft(rank, axes, 2 - rank, axes + rank, data, data, sign, FFTW_ESTIMATE);
}

static bool complex_fft_create(Shape shape, bool down, bool across, Arena *arena, Fft *fft) {
    if (!fft_allocate(shape, arena, fft))
        return false;
    fft->forward = plan_complex(shape, down, across, FFTW_FORWARD, fft);
    if (!keep_plan(fft->forward, arena))
        return false;
    fft->inverse = plan_complex(shape, down, across, FFTW_BACKWARD, fft);
    return keep_plan(fft->inverse, arena);
}

static bool fft_create(Shape shape, Arena *arena, Fft *fft) {
    if (shape.is_complex)
        return complex_fft_create(shape, true, true, arena, fft);
    if (!fft_allocate(shape, arena, fft))
        return false;
    fftw_iodim64 there[2] = {{shape.cols, fft->stride, fft->stride / 2}, {shape.rows, 1, 1}};
    fftw_iodim64 back[2] = {{shape.cols, fft->stride / 2, fft->stride}, {shape.rows, 1, 1}};
    fftw_complex *spectrum = (fftw_complex *)fft->data;
    fft->forward = fftw_plan_guru64_dft_r2c(2, there, 0, NULL, fft->data, spectrum, FFTW_ESTIMATE);
    if (!keep_plan(fft->forward, arena))
        return false;
    fft->inverse = fftw_plan_guru64_dft_c2r(2, back, 0, NULL, spectrum, fft->data, FFTW_ESTIMATE);
    return keep_plan(fft->inverse, arena);
}

/* The leading block of the data becomes scale x, and the rest 0. */
VECTORISED static void load(const Fft *fft, Shape shape, double scale, const double *restrict x) {
    Index height = shape_column(shape), stride = fft->stride;
    double *restrict column = fft->data;
    for (Index j = 0; j < shape.cols; j++, column += stride, x += height) {
        for (Index i = 0; i < height; i++)
            column[i] = scale * x[i];
        for (Index i = height; i < stride; i++)
            column[i] = 0;
    }
    memset(column, 0, (size_t)(fft->size - shape.cols * stride) * sizeof *x);
}

/* y = scale x the leading block of the data, plus y if it `adds`. */
VECTORISED static void unload(const Fft *fft, Shape shape, double scale, bool adds,
                              double *restrict y) {
    Index height = shape_column(shape), stride = fft->stride;
    const double *restrict column = fft->data;
    for (Index j = 0; j < shape.cols; j++, column += stride, y += height)
        for (Index i = 0; i < height; i++)
            y[i] = scale * column[i] + (adds ? y[i] : 0);
}

struct Fourier {
    Shape shape;
    Fft fft;
    double scale;
};

Fourier *fourier_create(Shape shape, bool down, bool across, Arena *arena) {
    Fourier *fourier = ARENA_NEW(arena, Fourier, 1);
    if (!fourier || !complex_fft_create(shape, down, across, arena, &fourier->fft))
        return NULL;
    fourier->shape = shape;
    fourier->scale = 1 / sqrt((double)((down ? shape.rows : 1) * (across ? shape.cols : 1)));
    return fourier;
}

void fourier_apply(const Fourier *fourier, Orientation of_f, const double *x, double beta,
                   double *y) {
    const Fft *fft = &fourier->fft;
    load(fft, fourier->shape, fourier->scale, x);
    fftw_execute(of_f == PLAIN ? fft->forward : fft->inverse);
    unload(fft, fourier->shape, 1, beta != 0, y);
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
    fftw_execute(dct->fft.forward);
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
    fftw_execute(dct->fft.inverse);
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

static void transform_padded(const Fft *fft, Shape shape, const double *x) {
    load(fft, shape, 1, x);
    fftw_execute(fft->forward);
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
    transform_padded(&spectrum->fft, spectrum->picture, x);
}

void spectrum_give(const Spectrum *spectrum, double *x) {
    fftw_execute(spectrum->fft.inverse);
    unload(&spectrum->fft, spectrum->picture, 1 / (double)shape_size(spectrum->picture), false, x);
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
    transform_padded(&fft, kernel->shape, kernel->values);
    for (Index k = 0; k < fft.size; k++)
        response[k] = fft.data[k] / (double)shape_size(padded);
    *convolution = (Convolution){input, output, fft, response};
    return convolution;
}

/* A sign of -1 conjugates the response. */
VECTORISED static void filter(Index size, const double *restrict response, double sign,
                              double *restrict spectrum) {
    for (Index k = 0; k < size; k += 2) {
        double real = spectrum[k], imaginary = spectrum[k + 1];
        spectrum[k] = real * response[k] - imaginary * sign * response[k + 1];
        spectrum[k + 1] = imaginary * response[k] + real * sign * response[k + 1];
    }
}

void convolution_add(const Convolution *convolution, Orientation of_k, const double *x, double *y) {
    const Fft *fft = &convolution->fft;
    Shape from = of_k == PLAIN ? convolution->input : convolution->output;
    Shape to = of_k == PLAIN ? convolution->output : convolution->input;
    transform_padded(fft, from, x);
    filter(fft->size, convolution->response, of_k == PLAIN ? 1 : -1, fft->data);
    fftw_execute(fft->inverse);
    unload(fft, to, 1, true, y);
}
