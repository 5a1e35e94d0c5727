/* Is there a document that is valid under one schema, and not under another?
 *
 * In a DTD and in XML Schema, an element's place, name and xsi attributes settle its type. So the
 * two automata are walked side by side from the root, and each pair of types that meets is
 * compared. Each difference found is made into a document, until the judge confirms one. Documents
 * are taken to have no xsi attribute that the old schema does not need. */
#pragma once

#include "ir/solver/solver.h"

/* Confirms a document that is valid under the old schema alone. */
typedef mux_judgement mux_compatibility_judge(void *caller, const mux_candidate *candidate,
                                              mux_error *error);

bool mux_find_breaking_document(const mux_schema *old, const mux_schema *new,
                                mux_compatibility_judge *judge, void *caller,
                                mux_solution *solution, mux_error *error);
