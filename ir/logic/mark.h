/* Marks: free propositions, such as "this node is the context". */
#pragma once

#include "ir/logic/formula.h"

/* A proposition that no document shows. Replace it before a formula is evaluated, unless it is the
 * one named "context". */
mux_formula mux_mark(mux_logic *logic, const char *name);

bool mux_is_mark(mux_value_test test);

typedef struct mux_marks_met {
    bool settled, left; /* the mark given, and any other */
} mux_marks_met;

/* Puts `meaning` in the place of one mark. A lack of memory shows in the logic. */
mux_marks_met mux_settle_marks(mux_logic *logic, mux_formula *root, mux_formula mark,
                               mux_formula meaning);
