/* VECTORISED compiles a function once for each vector width; the loader picks the widest that the
 * processor has, so one binary runs everywhere. Use it on static functions. */
#ifndef FALC_BASE_VECTORISED_H
#define FALC_BASE_VECTORISED_H

#if !defined(__x86_64__) || defined(__clang__) || defined(FALC_ONE_WIDTH)
#define VECTORISED
#elif __GNUC__ >= 12
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else /* earlier versions dispatch on single features only */
#define VECTORISED __attribute__((target_clones("avx512f", "avx2", "default")))
#endif

/* Unlike fmin and fmax, these compile to one vector instruction. */
static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double clamp(double value, double lower, double upper) {
    return lesser(greater(value, lower), upper);
}

/* part / whole, where nothing over nothing is 0. */
static inline double relative(double part, double whole) {
    return part == 0 ? 0 : part / whole;
}

#endif
