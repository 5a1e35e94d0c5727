/* The stored form of a plan, described once for both directions: each function below writes its
 * record when encoding and fills it in when decoding. */
#include "runtime/abi/evaluator.h"
#include "runtime/abi/plan.h"
#include "runtime/support/columns.h"

typedef struct codec {
    mux_encoded_plan *out; /* NULL when decoding */
    const uint32_t *words;
    size_t words_left;
    mux_str bytes;
    mux_arena *arena;
    uint32_t version;
    bool failed;
} codec;

static uint32_t word(codec *c, uint32_t value) {
    if (c->out) {
        c->failed |= !MUX_PUSH(c->out->words, value);
        return value;
    }
    if (!c->words_left) {
        c->failed = true;
        return 0;
    }
    c->words_left--;
    return *c->words++;
}

static uint32_t below(codec *c, uint32_t value, uint32_t bound) {
    value = word(c, value);
    c->failed |= value >= bound;
    return value < bound ? value : 0;
}

static size_t size(codec *c, size_t value) {
    c->failed |= value > UINT32_MAX;
    return word(c, (uint32_t)value);
}

static void heading(codec *c, const char *title) {
    if (c->out)
        c->failed |=
            !MUX_PUSH(c->out->headings, (struct mux_plan_heading){c->out->words.count, title});
}

typedef void record(codec *c, void *item);

/* Encoding works on a copy of each item, so the plan stays constant. */
static const void *list(codec *c, const void *items, size_t *count, size_t item_size,
                        record *each) {
    *count = size(c, *count);
    if (c->out) {
        for (size_t i = 0; i < *count; i++) {
            union {
                mux_step step;
                mux_term term;
                mux_sweep sweep;
                mux_field field;
                mux_expression expression;
                mux_planned_rule rule;
            } copy;
            each(c, memcpy(&copy, (const char *)items + i * item_size, item_size));
        }
        return items;
    }
    char *fresh = *count <= c->words_left ? mux_arena_alloc(c->arena, *count, item_size) : NULL;
    if (!fresh) {
        c->failed = true;
        *count = 0;
    }
    for (size_t i = 0; i < *count; i++)
        each(c, fresh + i * item_size);
    return fresh;
}

#define LIST(c, items, count, each) ((items) = list(c, items, &(count), sizeof *(items), each))

/* Strings lie end to end, so a length is enough. */
static void string(codec *c, void *item) {
    mux_str *text = item;
    size_t length = size(c, text->size);
    if (c->out) {
        mux_buffer_append(&c->out->bytes, text->data, length);
    } else if (length > c->bytes.size) {
        c->failed = true;
    } else {
        *text = mux_arena_str(c->arena, (mux_str){c->bytes.data, length});
        c->bytes = (mux_str){c->bytes.data + length, c->bytes.size - length};
    }
}

static void name_fields(codec *c, mux_name_test *test) {
    test->kinds = word(c, test->kinds);
    test->match = below(c, test->match, MUX_NAME_LOCAL + 1);
    string(c, &test->name);
    string(c, &test->uri);
}

static void name_test(codec *c, void *item) {
    heading(c, "name test");
    name_fields(c, item);
}

static void term(codec *c, void *item) {
    mux_term *term = item;
    term->op = below(c, term->op, MUX_TERM_OP_COUNT);
    term->operands = word(c, term->operands);
    if (term->op == MUX_TERM_NUMBER) {
        uint64_t bits;
        memcpy(&bits, &term->number, sizeof bits);
        uint64_t low = word(c, (uint32_t)bits);
        bits = low | (uint64_t)word(c, (uint32_t)(bits >> 32)) << 32;
        memcpy(&term->number, &bits, sizeof bits);
    } else if (term->op == MUX_TERM_STRING || term->op == MUX_TERM_PARAMETER) {
        string(c, &term->text);
    } else if (term->op == MUX_TERM_ATTRIBUTES) {
        name_fields(c, &term->name);
    }
}

static void value_test(codec *c, void *item) {
    mux_value_test *test = item;
    heading(c, "value test");
    LIST(c, test->terms, test->count, term);
}

static void counts(codec *c, mux_counts *counts) {
    counts->least = word(c, counts->least);
    counts->most = word(c, counts->most);
    counts->modulus = word(c, counts->modulus);
    counts->remainder = word(c, counts->remainder);
    c->failed |= counts->modulus == 0;
}

static void pick(codec *c, mux_pick *pick) {
    counts(c, &pick->places);
    pick->from_end = word(c, pick->from_end);
}

static void field_step(codec *c, void *item) {
    mux_field_step *step = item;
    step->axis = below(c, step->axis, MUX_AXIS_COUNT);
    step->output = word(c, step->output);
    pick(c, &step->pick);
}

static void field_path(codec *c, void *item) {
    mux_field_path *path = item;
    LIST(c, path->steps, path->step_count, field_step);
    value_test(c, &path->value);
}

static void field(codec *c, void *item) {
    mux_field *field = item;
    heading(c, "field");
    string(c, &field->name);
    uint32_t flags = below(c, field->is_array + 2U * field->is_count, 4);
    field->is_array = flags & 1;
    field->is_count = flags & 2;
    LIST(c, field->paths, field->path_count, field_path);
    c->failed |= field->is_count && field->path_count != 1;
    if (c->version < 2)
        return;
    field->expression = word(c, field->expression);
    field->parent = word(c, field->parent);
    field->type = word(c, field->type);
    c->failed |= !mux_column_type_name(field->type);
}

static void binding(codec *c, void *item) {
    mux_binding *binding = item;
    string(c, &binding->prefix);
    string(c, &binding->uri);
}

static void guide_state(codec *c, void *item) {
    mux_guide_state *state = item;
    uint32_t both = below(c, state->need * 2 + state->is_closed, MUX_NEED_COUNT * 2);
    *state = (mux_guide_state){both / 2, both & 1};
}

static void number(codec *c, void *item) {
    *(uint32_t *)item = word(c, *(uint32_t *)item);
}

static void guide(codec *c, mux_guide *guide) {
    heading(c, "guide");
    LIST(c, guide->names, guide->name_count, string);
    LIST(c, guide->states, guide->state_count, guide_state);
    LIST(c, guide->next, guide->next_count, number);
    c->failed |= guide->state_count == 1 ||
                 guide->next_count != guide->state_count * (guide->name_count + 1);
    for (size_t i = 0; i < guide->next_count; i++)
        c->failed |= guide->next[i] >= guide->state_count;
}

static void expression(codec *c, void *item) {
    mux_expression *expression = item;
    heading(c, "expression");
    expression->op = below(c, expression->op, MUX_EXPR_OP_COUNT);
    expression->variant = word(c, expression->variant);
    expression->is_strict = word(c, expression->is_strict);
    LIST(c, expression->operands, expression->operand_count, number);
    LIST(c, expression->steps, expression->step_count, field_step);
    if (expression->op == MUX_TERM_ATTRIBUTES || expression->op == MUX_EXPR_NAMESPACES)
        name_fields(c, &expression->name);
    string(c, &expression->text);
    string(c, &expression->source);
}

static void rule(codec *c, void *item) {
    mux_planned_rule *rule = item;
    heading(c, "rule");
    rule->kind = below(c, rule->kind, MUX_RULE_PREFIX + 1);
    string(c, &rule->name);
    string(c, &rule->flag);
    string(c, &rule->role);
    string(c, &rule->xpath);
    string(c, &rule->language);
    string(c, &rule->text);
    rule->output = word(c, rule->output);
    rule->test = word(c, rule->test);
    rule->message = word(c, rule->message);
}

static void outline(codec *c, mux_outline *outline) {
    heading(c, "outline");
    outline->view = word(c, outline->view);
    pick(c, &outline->pick);
    outline->reach.others_see_outside = word(c, outline->reach.others_see_outside);
    LIST(c, outline->reach.exceptions, outline->reach.exception_count, string);
    outline->reach.bound_see_outside = word(c, outline->reach.bound_see_outside);
    LIST(c, outline->reach.quiet_bound, outline->reach.quiet_bound_count, name_test);
    LIST(c, outline->bindings.items, outline->bindings.count, binding);
    LIST(c, outline->fields, outline->field_count, field);
    if (c->version < 2)
        return;
    outline->uses_places = word(c, outline->uses_places);
    guide(c, &outline->guide);
    heading(c, "result and expressions");
    outline->shape = below(c, outline->shape, MUX_SHAPE_SEQUENCE + 1);
    outline->result = word(c, outline->result);
    outline->fold = below(c, outline->fold, MUX_FOLD_KIND_COUNT);
    LIST(c, outline->expressions, outline->expression_count, expression);
    heading(c, "rules");
    LIST(c, outline->rules, outline->rule_count, rule);
}

static void wire(codec *c, void *item) {
    mux_wire_kind *kind = item;
    *kind = below(c, *kind, MUX_WIRE_KIND_COUNT);
}

static void port(codec *c, void *item) {
    mux_port *port = item;
    uint32_t both = word(c, port->index * 2 + port->is_name);
    *port = (mux_port){both & 1, both / 2};
}

static void support(codec *c, void *item) {
    mux_support *support = item;
    support->op = below(c, support->op, MUX_SUPPORT_OP_COUNT);
    support->a = word(c, support->a);
    support->b = word(c, support->b);
}

static void feedback(codec *c, void *item) {
    mux_feedback *feedback = item;
    feedback->output = word(c, feedback->output);
    feedback->reader = word(c, feedback->reader);
    feedback->read = below(c, feedback->read, MUX_READ_COUNT);
}

static void sweep(codec *c, void *item) {
    mux_sweep *sweep = item;
    sweep->kernel = word(c, sweep->kernel);
    sweep->output_count = word(c, sweep->output_count);
    LIST(c, sweep->ports, sweep->port_count, port);
    LIST(c, sweep->support, sweep->support_count, support);
    LIST(c, sweep->feedback, sweep->feedback_count, feedback);
}

static void step(codec *c, void *item) {
    mux_step *step = item;
    heading(c, mux_step_name(step->op));
    step->op = below(c, step->op, MUX_STEP_OP_COUNT);
    step->wire = word(c, step->wire);
    step->a = word(c, step->a);
    step->index = word(c, step->index);
    if (step->op == MUX_STEP_SWEEP || step->op == MUX_STEP_FIXPOINT) {
        step->upward = word(c, step->upward);
        LIST(c, step->sweeps, step->sweep_count, sweep);
    }
    if (step->op == MUX_STEP_REGION)
        LIST(c, step->support, step->support_count, support);
    if (step->op == MUX_STEP_COUNT || step->op == MUX_STEP_NTH) {
        step->b = word(c, step->b);
        step->axis = below(c, step->axis, MUX_AXIS_COUNT);
        counts(c, &step->counts);
    }
}

static void whole_plan(codec *c, mux_plan *plan) {
    outline(c, &plan->outline);
    heading(c, "outputs and wires");
    plan->output_count = word(c, plan->output_count);
    LIST(c, plan->wires, plan->wire_count, wire);
    heading(c, "names");
    LIST(c, plan->names, plan->name_count, name_test);
    heading(c, "values");
    LIST(c, plan->values, plan->value_count, value_test);
    heading(c, "steps");
    LIST(c, plan->steps, plan->step_count, step);
}

bool mux_plan_encode(const mux_plan *plan, mux_encoded_plan *encoded, mux_error *error) {
    *encoded = (mux_encoded_plan){0};
    codec c = {.out = encoded, .version = MUX_ABI_VERSION};
    mux_plan copy = *plan;
    whole_plan(&c, &copy);
    bool fits = encoded->words.count <= UINT32_MAX && encoded->bytes.size <= UINT32_MAX;
    return (!c.failed && fits && mux_buffer_terminate(&encoded->bytes)) || mux_fail_memory(error);
}

void mux_encoded_plan_free(mux_encoded_plan *encoded) {
    free(encoded->words.items);
    free(encoded->headings.items);
    mux_buffer_free(&encoded->bytes);
}

bool mux_plan_decode(uint32_t version, const uint32_t *words, size_t word_count, mux_str bytes,
                     mux_arena *arena, mux_plan *plan, mux_error *error) {
    codec c = {.words = words,
               .words_left = word_count,
               .bytes = bytes,
               .arena = arena,
               .version = version};
    *plan = (mux_plan){0};
    whole_plan(&c, plan);
    if (arena->failed)
        return mux_fail_memory(error);
    return (!c.failed && !c.words_left) ||
           mux_fail(error, MUX_ERROR_VERSION, "the evaluator's plan is damaged");
}
