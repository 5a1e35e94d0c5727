/* Is there an XML document in which some node satisfies a formula?
 *
 * The solver searches a superset of the real documents, so "no" is a proof. The superset is exact
 * but for opaque value tests, marks, large counts, some facets, keys and nested string values.
 * "Yes" rests on an example that the caller's judge has confirmed by running the real query on it.
 * The solver uses the process's one session of decision diagrams. */
#pragma once

#include "ir/logic/formula.h"
#include "ir/schema/schema.h"
#include "ir/solver/example/realise.h"

typedef enum mux_judgement {
    MUX_CONFIRMED,
    MUX_NOT_SELECTED, /* it is no example, or not even well formed */
    MUX_NOT_VALID,    /* it would be one, but the schema rejects it; `error` says why */
    MUX_NOT_JUDGED    /* `error` says why */
} mux_judgement;

typedef struct mux_candidate {
    mux_str xml;
    mux_formula context; /* holds where the context mark does; for that, use MUX_VIEW_ALL */
    const mux_setting *parameters; /* any other has its own name for a value */
    size_t parameter_count;
} mux_candidate;

typedef struct mux_problem {
    mux_logic *logic;
    mux_view view;            /* what the formulas need, widened by mux_view_for_atoms */
    mux_formula assumed;      /* at the top of the tree (reductions.h) */
    mux_formula sought;       /* at some node */
    mux_formula context_mark; /* one that `assumed` puts at a single node, or MUX_FALSE */
    const mux_schema *schema; /* or NULL */
    bool any_spacing;    /* a listed value that is compared collapsed may have further blanks */
    bool with_odd_casts; /* see mux_element_type */
    const mux_str *declared_name; /* no wildcard admits an element of this local name; or NULL */
    mux_regulars *pool;           /* to share among problems; or NULL */
    bool notes_wildcards;         /* find `wildcard_name` even without a judge */
    bool is_brief;                /* give up soon: the answer is only for a note */
    size_t most_bytes;            /* of decision diagrams; 0 for no limit */
    const mux_str *hints;         /* strings that may pass opaque tests */
    size_t hint_count;

    /* Without a judge, what is not disproved is undecided. */
    mux_judgement (*judge)(void *caller, const mux_candidate *candidate, mux_error *error);
    void (*on_round)(void *caller, uint32_t round); /* may be NULL */
    void *caller;
} mux_problem;

typedef enum mux_verdict {
    MUX_UNSATISFIABLE,
    MUX_SATISFIABLE, /* by the last document judged */
    MUX_UNDECIDED
} mux_verdict;

typedef struct mux_solution {
    mux_verdict verdict;
    mux_error reason; /* why it is undecided; limits and lack of memory end here */
    const mux_attribute_use *omitted_default; /* in the example; see example.h */
    bool is_plausible;     /* though undecided: the search found a tree, and abstracted no test */
    mux_str wildcard_name; /* a tested name that a wildcard admits in that tree; in the logic */
} mux_solution;

bool mux_solve(const mux_problem *problem, mux_solution *solution, mux_error *error);

/* Whether a brief search, without the judge, proves that there is no document. */
bool mux_is_soon_refuted(mux_problem problem);
