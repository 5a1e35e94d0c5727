#include "runtime/api/checks.h"

#include <math.h>

#include "runtime/eval/loaded.h"
#include "runtime/support/number.h"

/* Whether the parameter is a direct operand of an ordering or of arithmetic. The terms are in
 * postfix order, so its user is the first later term that pops more values than lie above it. */
static bool is_used_as_number(mux_value_test test, mux_str name) {
    for (size_t at = 0; at < test.count; at++) {
        if (test.terms[at].op != MUX_TERM_PARAMETER || !mux_str_equal(test.terms[at].text, name))
            continue;
        size_t user = at + 1;
        for (size_t above = 0; user < test.count && test.terms[user].operands <= above; user++)
            above = above + 1 - test.terms[user].operands;
        mux_term_op op = user < test.count ? test.terms[user].op : MUX_TERM_TO_BOOLEAN;
        if (op >= MUX_TERM_LESS && op <= MUX_TERM_NEGATE)
            return true;
    }
    return false;
}

static bool needs_number(const mux_plan *plan, mux_str name) {
    for (size_t i = 0; i < plan->value_count; i++)
        if (is_used_as_number(plan->values[i], name))
            return true;
    for (size_t i = 0; i < plan->outline.field_count; i++)
        for (size_t path = 0; path < plan->outline.fields[i].path_count; path++)
            if (is_used_as_number(plan->outline.fields[i].paths[path].value, name))
                return true;
    return false;
}

static bool fail_unset(mux_str name, const mux_options *options, mux_error *error) {
    if (options->advises_flags)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "$%.*s has no value; give --param %.*s=VALUE",
                        MUX_STR_ARG(name), MUX_STR_ARG(name));
    return mux_fail(
        error, MUX_ERROR_ARGUMENT,
        "$%.*s has no value; pass options that give it one, by mux_options_set_parameter",
        MUX_STR_ARG(name));
}

bool mux_check_parameters(const mux_query *query, const mux_options *options, mux_error *error) {
    for (size_t i = 0; i < query->parameters.keys.count; i++) {
        mux_str name = query->parameters.keys.items[i];
        const mux_parameter *given = mux_parameter_find(mux_options_parameters(options), name);
        if (!given)
            return fail_unset(name, options, error);
        if (options->warn && isnan(mux_number_parse(given->value, true, NULL)) &&
            needs_number(&query->plan, name))
            mux_options_warn(
                options,
                "$%.*s is used as a number, and '%.*s' is none, so <, <=, > and >= are false of it",
                MUX_STR_ARG(name), MUX_STR_ARG(given->value));
    }
    return true;
}

void mux_warn_of_spare_parameters(const mux_query *query, const mux_options *options) {
    for (size_t i = 0; i < options->parameters.count; i++) {
        mux_str name = options->parameters.items[i].name;
        if (mux_intern_find(&query->parameters, name.data, name.size) == MUX_NONE)
            mux_options_warn(options, "the query has no $%.*s", MUX_STR_ARG(name));
    }
}

static bool sees_outside_of_bound(const mux_reach *reach, const mux_name_test *record) {
    for (size_t i = 0; i < reach->quiet_bound_count; i++)
        if (mux_str_equal(reach->quiet_bound[i].name, record->name) &&
            mux_str_equal(reach->quiet_bound[i].uri, record->uri))
            return false;
    return reach->bound_see_outside;
}

static bool sees_outside_of(const mux_outline *outline, mux_str name) {
    const mux_reach *reach = &outline->reach;
    mux_name_test record = mux_record_test(outline->bindings, name);
    if (record.match == MUX_NAME_BOUND)
        return sees_outside_of_bound(reach, &record);
    for (size_t i = 0; i < reach->exception_count; i++)
        if (mux_str_equal(reach->exceptions[i], name))
            return !reach->others_see_outside;
    return reach->others_see_outside;
}

/* Whether the guide allows cuts in each value from the top to the one at this JSON Pointer. */
static bool is_open_down_to(const mux_guide *guide, const char *pointer) {
    uint32_t state = MUX_GUIDE_TOP_VALUE;
    if (!guide->state_count || strchr(pointer, '~'))
        return false;
    while (!guide->states[state].is_closed && *pointer) {
        mux_str key = {pointer + 1, strcspn(pointer + 1, "/")};
        state = mux_guide_next(guide, state, mux_guide_class(guide, key));
        pointer = key.data + key.size;
    }
    return !guide->states[state].is_closed;
}

/* A JSON Pointer may lead to an object, whose members are records of any name. The guide tells
 * whether that is harmless. An evaluator of ABI 1 has none, and is judged as if on an array. */
static bool sees_outside_of_members(const mux_outline *outline, const char *pointer) {
    bool has_guide = outline->guide.state_count || outline->expression_count;
    return has_guide && outline->reach.bound_see_outside &&
           !is_open_down_to(&outline->guide, pointer);
}

bool mux_sees_outside(const mux_query *query, const char *records) {
    const mux_outline *outline = &query->plan.outline;
    if ((!*records || *records == '/') && sees_outside_of_members(outline, records))
        return true;
    /* The items of a JSON array have no name. */
    for (mux_str names = mux_str_of(*records == '/' ? "" : records); names.data;)
        if (sees_outside_of(outline, mux_str_take_choice(&names)))
            return true;
    return !mux_picks_all(outline->pick) || outline->shape != MUX_SHAPE_NODES;
}
