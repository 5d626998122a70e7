/* The columns of the output `path`, which has a row a penalty. */
#ifndef FALC_FIT_PATH_COLUMNS_H
#define FALC_FIT_PATH_COLUMNS_H

typedef enum {
    PATH_PENALTY,
    PATH_OBJECTIVE,
    PATH_GAP,
    PATH_SIZE,
    PATH_CV_ERROR,
    PATH_CV_SPREAD,
    PATH_COLUMNS,
} PathColumn;

#endif
