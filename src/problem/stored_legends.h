/* The file that keeps the legends of a result's outputs:
 *
 *     {"in_tables": false,
 *      "variables": {"X": {"rows": [0], "columns": [1]},
 *                    "L": {"frame": [24, 32], "bits": 8, "color": true, "rate": 25}},
 *      "axes": [{"title": "user", "names": ["u1", "u2"]},
 *               {"names": ["age", "side=port"], "baselines": ["side=hill"]}]}
 *
 * An axis is stored once, however many outputs share it. */
#ifndef FALC_PROBLEM_STORED_LEGENDS_H
#define FALC_PROBLEM_STORED_LEGENDS_H

#include "problem/json.h"
#include "problem/outputs.h"

#define LABELS_FILE "labels.json"

/* Every output has a legend. `in_tables` says that the result's tables hold their labels too. */
bool stored_legends_write(const Outputs *outputs, bool in_tables, Arena *arena, FILE *stream);

/* Leaves NULL if the folder has no such file. */
bool stored_legends_read(const char *folder, Arena *arena, const cJSON **legends);

/* The rest accept that NULL. */

bool stored_legends_are_in_tables(const cJSON *legends);

/* It borrows from `legends`. */
bool stored_legend(const cJSON *legends, const char *output, Arena *arena, Legend *legend);

/* That of the first output which has frames, or 0 x 0. */
Shape stored_frame(const cJSON *legends);

/* How many columns of labels the output's table starts with. */
Index stored_label_columns(const cJSON *legends, const char *output);

#endif
