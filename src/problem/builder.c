#include "problem/builder.h"

const Expr *builder_add_variable(Builder *builder, const char *name, Shape shape) {
    Model *model = &builder->problem->model;
    const Expr *variable = model_add_variable(model, name, shape, builder->arena);
    if (variable)
        builder->variables[model->variable_count - 1] = variable;
    return variable;
}

bool builder_add_term(Builder *builder, const FunctionKind *kind, double weight, const Expr *of) {
    Term term = {.function = {.kind = kind, .weight = weight}, .of = of};
    return model_add_term(&builder->problem->model, term, builder->arena);
}

const Expr *builder_select(Builder *builder, const Matrix *pattern, const Expr *of) {
    OperatorArgs args = {.positions = pattern->positions, .count = pattern->count};
    return expr_apply(&OP_SELECT, args, of, builder->arena);
}

void builder_write_factors(Builder *builder) {
    builder->details->factor_names = (FactorNames){"U", "sigma", "V"};
}
