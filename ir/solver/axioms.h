/* Facts of XML that relate the letters of different nodes, as formulas for the top of a tree. Each
 * covers the tests that the logic has at the time, so make them after mux_split_values. */
#pragma once

#include "ir/logic/formula.h"
#include "ir/schema/schema.h"

/* For a view with attribute nodes: no two of an element share a name. With `required`, an element
 * whose letter has an attribute, as a schema may insist, has its node. */
mux_formula mux_attribute_axioms(mux_logic *logic, bool required);

/* Under a DTD, an element that may not have `xmlns` keeps the default namespace around it. */
mux_formula mux_namespace_axioms(mux_logic *logic, const mux_schema *schema);

/* Some of what follows from an element's value being its descendants' text. */
mux_formula mux_text_axioms(mux_logic *logic, mux_view view);

/* These two are not true of every document, but steer a search towards trees that can be filled in.
 * In the first, an element's value passes each test because one child's does. In the second, some
 * element has an ID, for references to point at. */
mux_formula mux_text_from_one_child(mux_logic *logic, mux_view view);
mux_formula mux_some_id(mux_logic *logic, const mux_schema *schema, mux_view view);

/* An assumption. Under XML Schema an element may have any prefix, and so escape a test of its name
 * as written. This says that a declared element is written in one of the ways that the tests
 * use. */
mux_formula mux_prefixes_as_tested(mux_logic *logic, const mux_schema *schema);
