/* Which steps of a plan one tree needs. A document holds few of the names that many rules ask for,
 * and a wire that cannot have a bit without some absent name is empty: so neither its step nor
 * those that only serve it need run. */
#pragma once

#include "runtime/eval/run.h"

/* Gives the query its `relevance`. False without memory. */
bool mux_study_relevance(mux_query *query);
void mux_relevance_free(struct mux_relevance *relevance);

/* Sets a bit in the scratch's `chosen` for each step to run, and binds the names that they use.
 * The run's `empty` stands for each wire that they read and do not write. False without memory. */
bool mux_choose_steps(mux_run *run);
