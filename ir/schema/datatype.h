/* Datatypes as regular languages. */
#pragma once

#include "ir/regular/regular.h"
#include "ir/schema/schema.h"

/* Has every valid spelling, with any blanks that the type allows. It has more where a rule is not
 * regular or not known, as a bound on dates is. The type must live as long as the pool. */
mux_regular mux_datatype_language(mux_regulars *pool, const mux_datatype *type);

/* The spellings that may have the same value in that type as `text`. */
mux_regular mux_datatype_equals(mux_regulars *pool, const mux_datatype *type, mux_str text);

/* Whether a valid value of `narrow` is sure to obey the rules that the language of `wide` lacks. */
bool mux_datatype_obeys_rest(mux_regulars *pool, const mux_datatype *narrow,
                             const mux_datatype *wide);
