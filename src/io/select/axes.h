/* Arrays of three or more axes, whose last counts frames or samples. */
#ifndef FALC_IO_SELECT_AXES_H
#define FALC_IO_SELECT_AXES_H

#include "io/read/reader.h"

/* Moves the selection's axis to the end, and notes in the legend what frames the others make. */
bool axes_arrange(Reader *reader, Arena *arena, Array *array);

/* Whether an array that is not from a video file changes far less along its first axis than along
 * its last, as frames of one scene do in time. */
bool axes_suggest_time_first(const Array *array);

#endif
