/* Marks: free propositions, such as "this node is the context". */
#pragma once

#include "ir/logic/formula.h"

/* A value test that no document decides. Only the runtime knows the mark named "context"; replace
 * any other before the formula is evaluated. */
mux_formula mux_mark(mux_logic *logic, const char *name);

bool mux_is_mark(mux_value_test test);

typedef struct mux_marks_met {
    bool settled, left; /* whether the formula had the given mark, and any other */
} mux_marks_met;

/* Puts `meaning` in the place of one mark. A lack of memory shows in the logic. */
mux_marks_met mux_settle_marks(mux_logic *logic, mux_formula *root, mux_formula mark,
                               mux_formula meaning);
