#include "cli/audit.h"

#include "cli/result.h"
#include "io/number.h"
#include "problem/doubts.h"
#include "problem/driver.h"

#include <math.h>

/* Two sums of the same terms in different orders differ by this much at most. */
#define REPRODUCED 1e-9

/* A bound rests on an estimate of a norm from above, and the solver's need not be ours. Figures
 * that are judged by a tolerance may therefore differ by this share of it. */
#define LEEWAY 0.25

static bool compare(Audit *audit, const cJSON *summary, const char *key, double found,
                    double allowed) {
    double stated = json_figure(summary, key);
    if (isfinite(found) ? fabs(stated - found) <= allowed : isnan(stated))
        return true;
    return warnings_add(&audit->discrepancies, SUMMARY_FILE " has %s %s, but the files give %s",
                        key, number_text(stated).text, number_text(found).text);
}

/* What the gap is relative to, which for an optimum of 0 is more than either of its ends. */
static double scale_of(const Certificate *found) {
    double magnitude = fmax(fabs(found->objective), fabs(found->dual_bound));
    double width = fabs(found->objective - found->dual_bound);
    return found->gap > 0 ? fmax(magnitude, width / found->gap) : magnitude;
}

static bool compare_point(Audit *audit, const cJSON *summary, const Settings *settings) {
    const Certificate *found = &audit->certificate;
    return compare(audit, summary, "objective", found->objective, REPRODUCED * scale_of(found)) &&
           compare(audit, summary, "infeasibility", found->infeasibility,
                   REPRODUCED + LEEWAY * fmax(found->infeasibility, settings->feas_tol));
}

static bool compare_bound(Audit *audit, const cJSON *summary, const Settings *settings) {
    const Certificate *found = &audit->certificate;
    double allowed = REPRODUCED + LEEWAY * fmax(found->gap, settings->tol);
    return compare(audit, summary, "dual_bound", found->dual_bound, allowed * scale_of(found)) &&
           compare(audit, summary, "gap", found->gap, allowed);
}

static bool require(Audit *audit, bool holds, const char *otherwise) {
    return holds || warnings_add(&audit->discrepancies, SUMMARY_FILE " says %s, but %s",
                                 status_name(audit->status), otherwise);
}

static bool check_resolution(Audit *audit, const Problem *problem) {
    Sentence fault = doubt_of_resolution(&problem->model, &problem->settings, &audit->certificate);
    return require(audit, !*fault.text || audit->status != STATUS_OPTIMAL, fault.text);
}

/* Results stored no ray before summaries had `methods`. */
static bool check_ray(Audit *audit, const Problem *problem, const Point *point,
                      const cJSON *summary, Arena *arena) {
    bool proved = false;
    if (!point->ray && !json_member(summary, "methods"))
        return warnings_add(&problem->details->unchecked,
                            "ray: the release that wrote this result stored none");
    return (!point->ray ||
            engine_verify_unbounded(&problem->model, &problem->settings, point, arena, &proved)) &&
           require(audit, proved, "no stored ray proves it");
}

static bool check_claims(Audit *audit, const Problem *problem, const Point *point,
                         const cJSON *summary, Arena *arena) {
    const Settings *settings = &problem->settings;
    bool proved;
    switch (audit->status) {
    case STATUS_INFEASIBLE:
        return engine_verify_infeasible(&problem->model, point, arena, &proved) &&
               require(audit, proved, "the dual variables do not prove it");
    case STATUS_UNBOUNDED:
        return require(audit, audit->certificate.infeasibility <= settings->feas_tol,
                       "the point is not feasible") &&
               require(audit, !isfinite(audit->certificate.dual_bound), "there is a lower bound") &&
               check_ray(audit, problem, point, summary, arena);
    default:
        proved = certificate_meets_tolerances(&audit->certificate, settings);
        return compare_point(audit, summary, settings) && compare_bound(audit, summary, settings) &&
               require(audit, proved || audit->status != STATUS_OPTIMAL,
                       "the files do not meet tol and feas_tol") &&
               check_resolution(audit, problem);
    }
}

static bool recheck(Audit *audit, Problem *problem, const StoredResult *result,
                    const Outputs *stored, Arena *arena) {
    Point point;
    return problem_recall(problem, result, arena) &&
           outputs_take_point(problem, result->folder, stored, READ_TO_VERIFY, arena, &point) &&
           driver_verify(problem, &point, arena, &audit->certificate) &&
           check_claims(audit, problem, &point, result->summary, arena) &&
           outputs_check(problem, result, stored, &point, arena, &audit->discrepancies);
}

/* Files that can be read, but have NaN or a wrong shape, were altered. */
static bool blame_the_files(Audit *audit, Arena *arena) {
    Error cause = *arena->error;
    if (cause.kind != ERROR_INPUT || arena->exhausted)
        return false;
    *arena->error = (Error){0};
    return warnings_add(&audit->discrepancies, "%s", cause.message);
}

bool audit_result(Problem *problem, const char *folder, const cJSON *summary, Arena *arena,
                  Audit *audit) {
    *audit = (Audit){.certificate = certificate_estimate(NAN, NAN, NAN),
                     .discrepancies.arena = arena,
                     .unchecked = &problem->details->unchecked,
                     .status = summary_status(summary)};
    Outputs stored;
    if (!outputs_read(problem, folder, arena, &stored) ||
        !(recheck(audit, problem, &(StoredResult){folder, summary}, &stored, arena) ||
          blame_the_files(audit, arena)))
        return false;
    if (audit->discrepancies.count)
        audit->status = STATUS_UNCERTIFIED;
    return true;
}
