#include "tools/muxcheck/compatible.h"

#include "ir/solver/compatible/compatible.h"

typedef struct validators {
    mux_validator old, new;
    answer *found;
} validators;

/* An example is confirmed if libxml2 accepts it under the old schema and not under the new. */
static mux_judgement judge_both(void *caller, const mux_candidate *candidate, mux_error *error) {
    validators *v = caller;
    double start = milliseconds_now();
    mux_judgement judgement = MUX_NOT_SELECTED;
    /* A schema that libxml2 cannot read rejects everything, and so confirms nothing. */
    if (!mux_validate(&v->old, candidate->xml, error))
        judgement = MUX_NOT_VALID;
    else if (!mux_validate(&v->new, candidate->xml, error))
        judgement = v->new.loaded ? MUX_CONFIRMED : MUX_NOT_VALID;
    if (judgement != MUX_NOT_SELECTED && error->code != MUX_ERROR_DOCUMENT)
        judgement = MUX_NOT_JUDGED;
    if (judgement == MUX_CONFIRMED) {
        mux_buffer *xml = &v->found->example.xml;
        mux_buffer_append(xml, candidate->xml.data, candidate->xml.size);
        mux_buffer_put(xml, '\n');
        v->found->violation = *error;
    }
    v->found->confirm_ms += milliseconds_now() - start;
    return judgement;
}

bool decide_compatible(const request *asked, answer *found, mux_error *error) {
    validators v = {{.source = asked->schema}, {.source = asked->new_schema}, found};
    v.old.source.with_odd_casts = false;
    mux_schema *old = mux_schema_read(&v.old.source, error);
    mux_schema *new = old ? mux_schema_read(&v.new.source, error) : NULL;
    double start = milliseconds_now();
    mux_solution solution;
    bool ok =
        new != NULL &&mux_find_breaking_document(old, new, judge_both, &v, &solution, error) &&
        (!found->example.xml.failed || mux_fail_memory(error));
    if (ok) {
        found->verdict = solution.verdict == MUX_UNSATISFIABLE ? YES
                         : solution.verdict == MUX_SATISFIABLE ? NO
                                                               : UNKNOWN;
        found->reason = solution.reason;
        found->assumes_plain = found->verdict == YES && asked->schema.language == MUX_SCHEMA_XSD;
        found->is_vacuous = !old->states[old->start].edge_count;
        found->solve_ms = milliseconds_now() - start;
    }
    mux_validator_free(&v.old);
    mux_validator_free(&v.new);
    mux_schema_free(old);
    mux_schema_free(new);
    return ok;
}
