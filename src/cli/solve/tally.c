#include "cli/solve/tally.h"

#include <stdio.h>

TallyText tally_text(const Tally *tally) {
    TallyText out = {""};
    char *end = out.text;
    for (Status status = STATUS_OPTIMAL; status <= STATUS_INTERRUPTED; status++)
        if (tally->statuses[status])
            end += sprintf(end, "%s%" PRI_INDEX " %s", end > out.text ? ", " : "",
                           tally->statuses[status], status_name(status));
    if (tally->errors)
        sprintf(end, "%s%" PRI_INDEX " error%s", end > out.text ? ", " : "", tally->errors,
                tally->errors == 1 ? "" : "s");
    return out;
}

void tally_add(Tally *sum, const Tally *part) {
    sum->code = exit_code_worst(sum->code, part->code);
    for (Index i = 0; i < COUNT_OF(sum->statuses); i++)
        sum->statuses[i] += part->statuses[i];
    sum->errors += part->errors;
    sum->resumed += part->resumed;
    sum->warned += part->warned;
}
