/* lint's questions to the solver. Each has a logic of its own, and all share the schema. */
#pragma once

#include "tools/muxcheck/answer.h"
#include "tools/muxcheck/lint/rules.h"

typedef struct asker {
    const request *asked;
    const mux_schema *schema; /* or NULL */
    mux_validator validator;
    mux_regulars pool;
    bool failed; /* the error has been printed */
} asker;

typedef MUX_ARRAY(const rule *) rule_list;

/* Is there a node that matches `subject`, and `also` if there is one, and none of `rivals`? */
typedef struct lint_question {
    const rule *subject, *also;
    rule_list rivals;
    bool by_last_steps;   /* widen each rival to its last node test */
    witness *example;     /* if not NULL, a yes needs one */
    mux_buffer *wildcard; /* if not NULL, a yes adds any name that only a wildcard admits */
} lint_question;

/* UNKNOWN also for a pattern that mux cannot read. A rival that it cannot read is left out. */
verdict ask_about(asker *a, lint_question asked);
