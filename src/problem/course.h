/* The former names of problem/driver.h and fit/sequence.h, for the types that still use them. */
#ifndef FALC_PROBLEM_COURSE_H
#define FALC_PROBLEM_COURSE_H

#include "problem/driver.h"

struct Course {
    Problem *problem;
    Sequence *sequence;
};

typedef Driver Steering;

#define steering_extras driver_extras
#define course_goes_on(course) sequence_continues((course)->sequence)
#define course_solve(course, ...) sequence_solve((course)->sequence, __VA_ARGS__)
#define course_solve_in(course, ...) sequence_solve_in((course)->sequence, __VA_ARGS__)
#define course_count_own_step(course)                                                              \
    ((course)->sequence->done++, sequence_count_step((course)->sequence))

#endif
