#include "problem/doubts.h"

#include "methods/aim.h"
#include <math.h>
#include <stdio.h>

typedef struct {
    char text[80];
} TermName;

static const Expr *first_variable(const Expr *expr) {
    return expr->kind == EXPR_VARIABLE ? expr : first_variable(expr->inputs[0]);
}

static TermName name_of(const Model *model, Index i) {
    const Term *term = &model->terms[i];
    TermName name;
    snprintf(name.text, sizeof name.text, "the %s %s on %.40s", term->function.kind->name,
             term_is_constraint(term) ? "constraint" : "term",
             model->variables[first_variable(term->of)->variable].name);
    return name;
}

Sentence doubt_of_resolution(const Model *model, const Settings *settings, const Certificate *c) {
    const Resolution *r = &c->resolution;
    Sentence s = {""};
    switch (certificate_unresolved(c, settings)) {
    case TERM_UNRESOLVED:
        snprintf(s.text, sizeof s.text, "%s is unresolved: the gap is %.2g times its size",
                 name_of(model, r->term).text, r->gap);
        break;
    case LINE_UNRESOLVED:
        snprintf(s.text, sizeof s.text,
                 "%s %" PRI_INDEX " of the data is unresolved: %s misses it by %.2g of its scale",
                 r->miss.is_column ? "column" : "row", r->miss.line + 1,
                 name_of(model, r->miss.term).text, r->miss.share);
        break;
    case POINT_TOO_LARGE:
        snprintf(s.text, sizeof s.text,
                 "the point is so large that rounding blurs its residuals by %.2g of the data",
                 r->rounding);
        break;
    case ALL_RESOLVED:
        break;
    }
    return s;
}

static bool warn_of_far_bound(const Solution *solution, Warnings *warnings) {
    static const double SUSPECT = 1e6;
    double far = solution->certificate.resolution.far_bound;
    return solution->status == STATUS_INTERRUPTED || !(far > SUSPECT) ||
           warnings_add(
               warnings,
               "a bound lies %.0e times further out than the other data, and its rounding "
               "errors hinder the proof; if it stands for none, use a box with 1e999 there",
               far);
}

static bool warn_of_cause(const Solution *solution, Warnings *warnings) {
    static const double SUSPECT_CONDITION = 1e8;
    const Certificate *c = &solution->certificate;
    if (solution->first_step_seconds > 0)
        return warnings_add(warnings,
                            "no step was begun: one step and its proof would take about %.2g s; "
                            "raise the time limit",
                            solution->first_step_seconds);
    if (status_is_proved(solution->status) || solution->status == STATUS_INTERRUPTED)
        return true;
    if (c->condition > SUSPECT_CONDITION)
        return warnings_add(
            warnings,
            "some free columns are so nearly dependent that double precision cannot "
            "%s; take a common level off them, or leave out those that repeat others",
            isinf(c->condition) ? "tell whether they are" : "resolve their weights");
    return solution->status != STATUS_UNCERTIFIED || !isnan(c->dual_bound) ||
           warnings_add(warnings, "there is no dual bound: no multipliers were found that balance "
                                  "inside their cones, as where the optimum is not attained or "
                                  "constraints are nearly dependent");
}

/* A method may stop somewhat short of rounding level, and still have found a true 0. */
static bool warn_of_hidden_optimum(const Certificate *c, Warnings *warnings) {
    static const double SUSPECT_SHORTFALL = 100;
    return !(aim_zero_shortfall(c) > SUSPECT_SHORTFALL) ||
           warnings_add(warnings,
                        "the optimum, between %.3g and %.3g, is too small beside the data to tell "
                        "from 0, so the gap is relative to the data; if it matters, lower tol, or "
                        "bring the units closer",
                        fmin(c->dual_bound, c->objective), fmax(c->dual_bound, c->objective));
}

bool doubts_warn(const Model *model, const Solution *solution, Warnings *warnings) {
    const Certificate *c = &solution->certificate;
    if (solution->status != STATUS_OPTIMAL) {
        Sentence doubt = doubt_of_resolution(model, &solution->settings, c);
        return (!*doubt.text || !certificate_meets_tolerances(c, &solution->settings) ||
                warnings_add(warnings, "tol and feas_tol are met, but %s", doubt.text)) &&
               warn_of_cause(solution, warnings) && warn_of_far_bound(solution, warnings);
    }
    return warn_of_hidden_optimum(c, warnings) &&
           (!c->resolution.lost_in_rounding ||
            warnings_add(warnings,
                         "%s is lost in the rounding errors of the others, and may not be at its "
                         "least; bring the weights closer, take a common level off the data, or "
                         "write NaN for a fill value",
                         name_of(model, c->resolution.term).text));
}
