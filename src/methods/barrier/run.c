/* One run along a central path: its program, its steps, and when they have become idle. */
#include "methods/barrier/barrier.h"

#include "linalg/vector.h"

enum { MOST_STEPS = 150, MOST_IDLE_STEPS = 6 };
static const double PROGRESS = 0.8; /* of the least distance, for a step not to be idle */
/* Until the path is past one of these, short steps are not due to rounding, and grow again. */
static const double EARLY_GAP = 0.1, EARLY_MU = 1e-10;
static const double SHORT_STEP = 0.1, LEAST_MU = 1e-30;

bool run_create(const Form *form, Goal goal, Arena *arena, BarrierRun *r) {
    *r = (BarrierRun){.least_distance = INFINITY, .least_ray_distance = INFINITY};
    if (!program_create(form, goal == A_FEASIBLE_POINT, arena, &r->program))
        return false;
    if (goal == A_DESCENT)
        program_recede(&r->program);
    return program_equilibrate(&r->program, arena) && path_create(&r->program, arena, &r->path) &&
           rounded_create(form, arena, &r->rounded) && pair_create(&r->program, arena, &r->best);
}

static void note_progress(BarrierRun *r) {
    PathMeasures s = r->path.measures;
    double distance = measures_distance(s);
    bool nearer = distance < PROGRESS * r->least_distance ||
                  s.ray_distance < PROGRESS * r->least_ray_distance;
    bool is_early = s.gap > EARLY_GAP && r->path.mu > EARLY_MU;
    r->idle_steps = nearer || is_early || r->path.last_step > SHORT_STEP ? 0 : r->idle_steps + 1;
    r->least_ray_distance = fmin(r->least_ray_distance, s.ray_distance);
    if (distance < r->least_distance) {
        r->least_distance = distance;
        vector_scale(r->program.variables + r->program.rows, 1 / r->path.tau, r->path.point.x,
                     r->best.x);
    }
}

bool run_step(BarrierRun *r, StepReport *report) {
    if (r->steps++ == 0)
        path_start(&r->path);
    if (r->steps > MOST_STEPS || r->idle_steps > MOST_IDLE_STEPS || r->path.mu < LEAST_MU ||
        !path_step(&r->path))
        return false;
    note_progress(r);
    PathMeasures s = r->path.measures;
    report->counts.iterations = 1;
    report->figures =
        certificate_estimate(s.objective * r->program.objective_unit, s.residual, fmin(s.gap, 1));
    return true;
}

void run_read_best(const BarrierRun *r) {
    rounded_read(&r->rounded, &r->program, r->best, 1);
    rounded_confine(&r->rounded, r->program.form);
}
