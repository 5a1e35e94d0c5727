/* Datatypes as regular languages. */
#pragma once

#include "ir/regular/regular.h"
#include "ir/schema/schema.h"

/* Every valid spelling, with any blanks that the type allows. It is a superset where a rule is not
 * regular or not known, such as a bound on dates. The type must live as long as the pool. */
mux_regular mux_datatype_language(mux_regulars *pool, const mux_datatype *type);

/* The spellings that may have the same value in that type as `text`. */
mux_regular mux_datatype_equals(mux_regulars *pool, const mux_datatype *type, mux_str text);

/* Whether the two are described alike, part by part. Here and below, either may be NULL. */
bool mux_is_same_type(const mux_simple_type *a, const mux_simple_type *b);

/* Whether two spellings that are one value in either type are sure to be one in the other. */
bool mux_types_equate_alike(const mux_simple_type *a, const mux_simple_type *b);

/* Whether each valid value of `narrow` obeys the rules that the language of `wide` leaves out. */
bool mux_datatype_obeys_rest(mux_regulars *pool, const mux_datatype *narrow,
                             const mux_datatype *wide);
