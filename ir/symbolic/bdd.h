/* Binary decision diagrams: the only code that knows BuDDy. BuDDy has one table a process, so one
 * session is open at a time, and another thread that opens one waits. Variables are ordered by
 * number, 0 at the top.
 *
 * Ownership: every result is held by the session until a mux_bdd_release to an earlier mark, so
 * calls nest freely. What must outlive that goes into a slot, through mux_bdd_store. Closing the
 * session frees everything.
 *
 * Once the table is full, every result is MUX_BDD_FALSE: call mux_bdd_check before trusting one. */
#pragma once

#include "runtime/support/error.h"

/* Equal functions have equal numbers, for as long as they are held. */
typedef int mux_bdd;
enum {
    MUX_BDD_FALSE = 0,
    MUX_BDD_TRUE = 1,
    MUX_BDD_MOST_VARIABLES = 16384, /* BuDDy recurses once for each */
    MUX_BDD_MOST_BYTES = 896 << 20  /* 2^24 nodes, the most that its caches tell apart */
};

typedef struct mux_bdd_session mux_bdd_session;

/* A variable costs almost nothing, so ask for an upper bound. 0 bytes stands for the most. */
mux_bdd_session *mux_bdd_open(size_t variable_count, size_t most_bytes, mux_error *error);
void mux_bdd_close(mux_bdd_session *session);

/* How many nodes the session has made so far, counting those since collected. */
size_t mux_bdd_work(const mux_bdd_session *session);

bool mux_bdd_failed(const mux_bdd_session *session);
bool mux_bdd_check(const mux_bdd_session *session, mux_error *error);

size_t mux_bdd_mark(const mux_bdd_session *session);
void mux_bdd_release(mux_bdd_session *session, size_t mark);

/* Releases all since `mark` but `result`, and returns that. */
mux_bdd mux_bdd_release_but(mux_bdd_session *session, size_t mark, mux_bdd result);

/* A slot starts as a constant, and holds its value until the next store. */
void mux_bdd_store(mux_bdd *slot, mux_bdd value);

/* Holds `a` until the session closes, and returns it. */
mux_bdd mux_bdd_keep(mux_bdd a);

mux_bdd mux_bdd_literal(uint32_t variable, bool value);
mux_bdd mux_bdd_not(mux_bdd_session *session, mux_bdd a);
mux_bdd mux_bdd_and(mux_bdd_session *session, mux_bdd a, mux_bdd b);
mux_bdd mux_bdd_or(mux_bdd_session *session, mux_bdd a, mux_bdd b);
mux_bdd mux_bdd_and_not(mux_bdd_session *session, mux_bdd a, mux_bdd b);
mux_bdd mux_bdd_implies(mux_bdd_session *session, mux_bdd a, mux_bdd b);
mux_bdd mux_bdd_iff(mux_bdd_session *session, mux_bdd a, mux_bdd b);
mux_bdd mux_bdd_if(mux_bdd_session *session, mux_bdd test, mux_bdd then, mux_bdd otherwise);

/* The `width` variables from `first` spell `number`, the highest bit first. */
mux_bdd mux_bdd_number(mux_bdd_session *session, uint32_t first, uint32_t width, uint32_t number);

/* A set of variables is the conjunction of their positive literals. */
mux_bdd mux_bdd_range(mux_bdd_session *session, uint32_t first, uint32_t count);
mux_bdd mux_bdd_exists(mux_bdd_session *session, mux_bdd a, mux_bdd variables);
mux_bdd mux_bdd_and_exists(mux_bdd_session *session, mux_bdd a, mux_bdd b, mux_bdd variables);

/* `a` with the variables of `cube`, a conjunction of literals, fixed as there. */
mux_bdd mux_bdd_restrict(mux_bdd_session *session, mux_bdd a, mux_bdd cube);

/* Each point outside `care`, which is not false, takes the value of the nearest point within. */
mux_bdd mux_bdd_constrain(mux_bdd_session *session, mux_bdd a, mux_bdd care);

/* One cube within `a` that fixes all of `variables`, to false where there is a choice. */
mux_bdd mux_bdd_pick(mux_bdd_session *session, mux_bdd a, mux_bdd variables);

/* Replaces variables by functions, all at once. It lasts as long as the session. NULL, and a
 * failed session, without memory. */
typedef struct mux_bdd_substitution mux_bdd_substitution;
mux_bdd_substitution *mux_bdd_substitution_new(mux_bdd_session *session);
void mux_bdd_substitution_set(mux_bdd_substitution *substitution, uint32_t variable, mux_bdd value);
mux_bdd mux_bdd_substitute(mux_bdd_session *session, mux_bdd a, mux_bdd_substitution *substitution);

/* The same, for one whose values are all positive literals; faster, if it keeps their order. The
 * session fails if two variables on one path of `a` end up as one. */
mux_bdd mux_bdd_rename(mux_bdd_session *session, mux_bdd a, mux_bdd_substitution *substitution);

/* The top node of a function that is not constant. Its branches are held as long as it is. */
uint32_t mux_bdd_top(mux_bdd a);
mux_bdd mux_bdd_branch(mux_bdd a, bool value);

/* `values` has an entry for each variable. */
bool mux_bdd_holds(mux_bdd a, const bool *values);

/* Sets the entries of `values` on one path to true, through false branches where it can. */
void mux_bdd_solve(mux_bdd a, bool *values);

/* Sets the entry of `used` of each variable that `a` depends on, and leaves the rest. */
void mux_bdd_support(mux_bdd_session *session, mux_bdd a, bool *used);

size_t mux_bdd_size(mux_bdd a);
