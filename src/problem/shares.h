/* A robust PCA whose large matrices stay in their .npy files, so no process holds a whole one. */
#ifndef FALC_PROBLEM_SHARES_H
#define FALC_PROBLEM_SHARES_H

#include "problem/data.h"
#include "problem/outputs.h"

/* Makes the document's problems load so. An input error says why they cannot. */
bool document_share(const Document *document, Sharing sharing, Error *error);

/* Whether the source is the whole of an .npy file. */
bool shares_can_read(const DataSource *source);

/* Replaces a lazy D by one that is checked, has NaN where the mask is 0, and counts the rest. */
bool shares_take_data(Builder *builder, const Matrix **d);

/* That of the term's expression, or a column for the observed entries of a lazy D with gaps. */
Shape shares_dual_shape(const Term *term);

/* As outputs_read_point. Of L's factors, the long one is lazy. */
bool shares_read_point(const Problem *problem, const char *folder, ReadPurpose purpose,
                       Arena *arena, Point *point);

#endif
