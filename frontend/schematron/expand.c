#include "frontend/schematron/expand.h"

#include "frontend/schematron/lookup.h"
#include "frontend/schematron/tokens.h"

#define TAKE_VALUES                                                                               \
    "count|exists|empty|string|number|sum|concat|contains|starts-with|ends-with|normalize-space|" \
    "string-length|upper-case|lower-case|string-join|distinct-values|tokenize|matches"
#define NODE_TESTS "node|text|comment|processing-instruction|element|attribute|document-node"

enum {
    DEEPEST = 200,
    LONGEST = 16 << 20
};

/* A variable that an expression needs, and its value once that is rewritten. */
typedef struct definition {
    const sch_let *let;
    mux_buffer value;
    bool is_finished;
} definition;

/* The state of rewriting one whole expression. */
typedef struct expansion {
    const mux_schematron *schema;
    const sch_rule *rule;
    mux_error *error;
    MUX_ARRAY(definition) definitions; /* each finished one comes after those that it needs */
    bool uses_current;
    unsigned depth;
} expansion;

/* What is taken from an operand. Nodes from document() can give only the last two. */
typedef enum demand {
    ANYTHING,
    TRUTH,
    VALUES
} demand;

/* Where a text stands, which decides what its names mean. */
typedef struct setting {
    const sch_text *source;
    sch_scope scope;
    const sch_let *let; /* whose value it is, if any */
    demand demand;
} setting;

static void put(mux_buffer *out, mux_str text) {
    mux_buffer_append(out, text.data, text.size);
}

/* Whether the text has `$name in` or `$name :=`. */
static bool binds(mux_str text, mux_str variable, unsigned depth) {
    for (sch_token token; depth < DEEPEST && (token = mux_sch_take(&text)).kind != SCH_END;) {
        if (token.kind == SCH_GROUP && binds(sch_inside(token), variable, depth + 1))
            return true;
        if (mux_str_equal(token.text, variable) &&
            mux_str_is_among(sch_peek(text).text, mux_str_of("in|:")))
            return true;
    }
    return false;
}

/* How near a variable is: 0 if it cannot be seen, and more for an inner scope. As in other
 * validators, one pattern sees the variables of another, if nothing else has the name. */
static unsigned nearness(const expansion *x, setting at, const sch_let *let) {
    bool is_before = !at.let || let < at.let;
    if (let->scope > at.scope || let == at.let)
        return 0;
    if (let->scope == SCH_IN_RULE && (!is_before || &x->schema->rules.items[let->owner] != x->rule))
        return 0;
    size_t pattern = at.let && at.let->scope == SCH_IN_PATTERN ? at.let->owner : x->rule->pattern;
    return let->scope == SCH_IN_PATTERN && let->owner != pattern ? 1 : 2 + let->scope;
}

static const sch_let *find_let(const expansion *x, setting at, mux_str name) {
    const sch_let *found = NULL;
    for (size_t i = 0; i < x->schema->lets.count; i++) {
        const sch_let *let = &x->schema->lets.items[i];
        if (mux_str_equal(let->name, name) &&
            nearness(x, at, let) > (found ? nearness(x, at, found) : 0))
            found = let;
    }
    return found;
}

static bool rewrite(expansion *x, setting at, mux_str text, mux_buffer *out);
static bool rewrite_pattern(expansion *x, setting at, mux_buffer *out);
static bool expand(const expansion *outer, setting at, mux_str text, bool *uses_current,
                   mux_buffer *out);

static bool define(expansion *x, const sch_let *let) {
    size_t slot = 0;
    while (slot < x->definitions.count && x->definitions.items[slot].let != let)
        slot++;
    if (slot < x->definitions.count)
        return x->definitions.items[slot].is_finished ||
               mux_sch_fail(x->error, MUX_ERROR_QUERY, &let->value, "$%s depends on itself",
                            let->name.data);
    if (!MUX_PUSH(x->definitions, (definition){.let = let}))
        return mux_fail_memory(x->error);
    setting at = {&let->value, let->scope, let, ANYTHING};
    definition made = {let, .is_finished = true};
    bool ok = rewrite(x, at, let->value.text, &made.value);
    definition *items = x->definitions.items;
    size_t last = x->definitions.count - 1;
    memmove(items + slot, items + slot + 1, (last - slot) * sizeof *items);
    items[last] = made;
    return ok;
}

static bool is_literal(mux_str text) {
    return mux_sch_take(&text).kind == SCH_LITERAL && sch_peek(text).kind == SCH_END;
}

/* A constant takes its variable's place, so that the automaton can test against it. */
static bool rewrite_variable(expansion *x, setting at, sch_token variable, mux_buffer *out) {
    const sch_let *let = find_let(x, at, sch_variable_name(variable));
    bool is_bound = binds(at.source->text, variable.text, 0);
    if (!let && !is_bound)
        return mux_sch_fail(x->error, MUX_ERROR_QUERY, at.source, "%.*s is not defined",
                            MUX_STR_ARG(variable.text));
    if (let && !is_bound && is_literal(let->value.text)) {
        mux_buffer_printf(out, "(%s)", let->value.text.data);
        return true;
    }
    put(out, variable.text);
    return !let || define(x, let);
}

static bool rewrite_key(expansion *x, setting at, mux_str arguments, mux_buffer *out) {
    mux_str first = mux_sch_take_until(&arguments, ',');
    mux_str wanted = arguments.data ? mux_sch_take_until(&arguments, ',') : arguments;
    if (!wanted.data || arguments.data || !is_literal(first) || sch_peek(first).text.size < 2)
        return mux_sch_fail(x->error, MUX_ERROR_UNSUPPORTED, at.source,
                            "key() is supported with a name in quotes and a value");
    mux_str name = sch_inside(sch_peek(first));
    const char *as_key = x->schema->is_xpath2 ? "" : " ! string(.)";
    mux_buffer_puts(out, "(let $mux.key := (");
    bool ok = rewrite(x, at, wanted, out);
    mux_buffer_printf(out, ")%s return ", as_key);
    size_t count = 0;
    for (size_t i = 0; ok && i < x->schema->keys.count; i++) {
        const sch_key *key = &x->schema->keys.items[i];
        if (!mux_str_equal(key->name, name))
            continue;
        mux_buffer_puts(out, count++ ? " | (" : "(");
        ok = rewrite_pattern(x, (setting){&key->match, .scope = SCH_IN_SCHEMA}, out);
        mux_buffer_puts(out, ")[");
        ok =
            ok && expand(x, (setting){&key->use, .scope = SCH_IN_SCHEMA}, key->use.text, NULL, out);
        mux_buffer_printf(out, "%s = $mux.key]", as_key);
    }
    mux_buffer_put(out, ')');
    return ok && (count || mux_sch_fail(x->error, MUX_ERROR_QUERY, at.source,
                                        "there is no key named '%.*s'", MUX_STR_ARG(name)));
}

static bool rewrite_call(expansion *x, setting at, mux_str name, mux_str arguments,
                         mux_buffer *out) {
    bool is_empty = sch_peek(arguments).kind == SCH_END;
    if (mux_str_is(name, "key"))
        return rewrite_key(x, at, arguments, out);
    if (mux_str_is(name, "current") && is_empty) {
        bool is_global = at.let && at.scope != SCH_IN_RULE;
        x->uses_current |= !is_global;
        mux_buffer_puts(out, is_global ? "(/)" : "$mux.current");
        return true;
    }
    if (!mux_str_is(name, "generate-id"))
        return mux_sch_fail(x->error, MUX_ERROR_UNSUPPORTED, at.source,
                            "%.*s(%.*s) is not supported", MUX_STR_ARG(name),
                            MUX_STR_ARG(arguments));
    mux_buffer_puts(out, is_empty ? "string(path((." : "string(path((");
    bool ok = rewrite(x, at, arguments, out);
    mux_buffer_puts(out, ")[1]))");
    return ok;
}

/* What is taken from an operand between these two tokens, if `whole` is from all of its group. */
static demand demand_between(sch_token before, sch_token after, demand whole) {
    bool starts = before.kind == SCH_END || sch_starts_with(before, ',');
    bool ends = after.kind == SCH_END || sch_starts_with(after, ',');
    mux_str connectives = mux_str_of("and|or"), comparisons = mux_str_of("=|<|>|eq|ne");
    if (starts && ends)
        return whole;
    if ((starts || mux_str_is_among(before.text, connectives)) &&
        (ends || mux_str_is_among(after.text, connectives)))
        return TRUTH;
    if (sch_starts_with(before, '|') || sch_starts_with(after, '|') || sch_starts_with(before, '/'))
        return ANYTHING;
    return mux_str_is_among(before.text, comparisons) ||
                   mux_str_is_among(after.text, comparisons) ||
                   (sch_starts_with(after, '!') && after.text.data[1] == '=')
               ? VALUES
               : ANYTHING;
}

static demand demand_within(sch_token before, sch_token group, mux_str rest, demand whole) {
    if (sch_starts_with(group, '[') || mux_str_is_among(before.text, mux_str_of("not|boolean|if")))
        return TRUTH;
    if (mux_str_is_among(before.text, mux_str_of(TAKE_VALUES)))
        return VALUES;
    return demand_between(before, sch_peek(rest), whole);
}

/* Appends the path that the text is, with document() in place of a variable at its start. False if
 * it is any other expression. */
static bool find_lookup(const expansion *x, setting at, mux_str text, unsigned depth,
                        mux_buffer *path) {
    mux_str rest = text;
    sch_token first = mux_sch_take(&rest);
    const sch_let *let = first.kind == SCH_VARIABLE && !binds(at.source->text, first.text, 0)
                             ? find_let(x, at, sch_variable_name(first))
                             : NULL;
    if (mux_sch_starts_lookup(text)) {
        mux_buffer_puts(path, "document");
        put(path, mux_sch_take(&rest).text);
    } else if (!let || depth == DEEPEST ||
               (let->scope != SCH_IN_RULE && strstr(let->value.text.data, "current")) ||
               !find_lookup(x, (setting){&let->value, let->scope, let, ANYTHING}, let->value.text,
                            depth + 1, path)) {
        return false;
    }
    put(path, mux_sch_take_steps(&rest));
    return !depth || sch_peek(rest).kind == SCH_END;
}

static bool rewrite_lookup(expansion *x, setting at, mux_str path, demand wanted, mux_buffer *out) {
    if (wanted == ANYTHING)
        return mux_sch_fail(x->error, MUX_ERROR_UNSUPPORTED, at.source,
                            "nodes from document() can only be tested for, counted, compared or "
                            "read as text: %.*s",
                            MUX_STR_ARG(path));
    sch_lookup table;
    bool ok = mux_sch_look_up(x->schema, at.source, path, &table, x->error);
    mux_buffer_puts(out, wanted == TRUTH ? "exists((" : "((");
    if (ok && table.wanted.data && table.count) {
        mux_buffer_puts(out, "let $mux.key := ");
        ok = rewrite(x, at, table.wanted, out);
        mux_buffer_printf(out, " return (1 to %zu)[subsequence((", table.count);
        put(out, mux_buffer_str(&table.keys));
        mux_buffer_puts(out, "), ., 1) = $mux.key]");
        if (wanted == VALUES) {
            mux_buffer_puts(out, " ! subsequence((");
            put(out, mux_buffer_str(&table.values));
            mux_buffer_puts(out, "), ., 1)");
        }
    } else {
        put(out, mux_buffer_str(&table.values));
    }
    mux_buffer_puts(out, "))");
    mux_buffer_free(&table.keys);
    mux_buffer_free(&table.values);
    return ok;
}

static bool rewrite_token(expansion *x, setting at, sch_token token, mux_str *rest,
                          mux_buffer *out) {
    if (token.kind == SCH_BROKEN)
        return mux_sch_fail(x->error, MUX_ERROR_QUERY, at.source,
                            "a bracket, quote or comment lacks its other half: %.*s",
                            MUX_STR_ARG(token.text));
    if (token.kind == SCH_VARIABLE)
        return rewrite_variable(x, at, token, out);
    if (mux_str_is_among(token.text, mux_str_of("current|key|generate-id")) &&
        sch_starts_with(sch_peek(*rest), '('))
        return rewrite_call(x, at, token.text, sch_inside(mux_sch_take(rest)), out);
    if (token.kind != SCH_GROUP) {
        put(out, token.text);
        return true;
    }
    mux_buffer_put(out, *token.text.data);
    bool ok = rewrite(x, at, sch_inside(token), out);
    mux_buffer_put(out, token.text.data[token.text.size - 1]);
    return ok;
}

static bool rewrite(expansion *x, setting at, mux_str text, mux_buffer *out) {
    bool ok = (++x->depth < DEEPEST && out->size < LONGEST) ||
              mux_sch_fail(x->error, MUX_ERROR_LIMIT, at.source,
                           "this expression nests too deeply, or a key depends on itself");
    mux_buffer path = {0};
    for (sch_token before = {.kind = SCH_END}, token; ok && text.size; before = token) {
        const char *start = text.data;
        path.size = 0;
        bool is_lookup = find_lookup(x, at, text, 0, &path) && mux_buffer_terminate(&path);
        token = mux_sch_take(&text);
        mux_buffer_puts(out, token.text.data > start ? " " : "");
        setting inner = at;
        if (is_lookup) {
            if (token.kind == SCH_NAME)
                mux_sch_take(&text);
            mux_sch_take_steps(&text);
            inner.demand = ANYTHING;
            ok = rewrite_lookup(x, inner, mux_buffer_str(&path),
                                demand_between(before, sch_peek(text), at.demand), out);
        } else {
            inner.demand =
                token.kind == SCH_GROUP ? demand_within(before, token, text, at.demand) : ANYTHING;
            ok = rewrite_token(x, inner, token, &text, out);
        }
    }
    out->failed |= path.failed;
    mux_buffer_free(&path);
    x->depth--;
    return ok;
}

/* The outer scopes come first, so that each name finds the variable that it did in the schema. */
static void put_definitions(const expansion *x, mux_buffer *out) {
    const char *joint = "let ";
    if (x->uses_current) {
        mux_buffer_puts(out, "let $mux.current := .");
        joint = ", ";
    }
    for (sch_scope scope = SCH_IN_SCHEMA; scope <= SCH_IN_RULE; scope++) {
        for (size_t i = 0; i < x->definitions.count; i++) {
            const definition *one = &x->definitions.items[i];
            if (one->let->scope != scope)
                continue;
            mux_buffer_printf(out, "%s$%s := %s(", joint, one->let->name.data,
                              scope == SCH_IN_RULE ? "" : "(/) ! ");
            put(out, mux_buffer_str(&one->value));
            mux_buffer_put(out, ')');
            out->failed |= one->value.failed;
            joint = ", ";
        }
    }
    if (*joint == ',')
        mux_buffer_puts(out, " return ");
}

/* Appends the text in brackets, with the definitions that it needs. */
static bool expand(const expansion *outer, setting at, mux_str text, bool *uses_current,
                   mux_buffer *out) {
    expansion x = {outer->schema, outer->rule, outer->error, .depth = outer->depth};
    mux_buffer body = {0};
    bool ok = sch_peek(text).kind == SCH_END
                  ? mux_sch_fail(x.error, MUX_ERROR_QUERY, at.source, "expected an expression")
                  : rewrite(&x, at, text, &body);
    bool has_definitions = x.uses_current || x.definitions.count;
    mux_buffer_put(out, '(');
    put_definitions(&x, out);
    mux_buffer_puts(out, has_definitions ? "(" : "");
    put(out, mux_buffer_str(&body));
    mux_buffer_puts(out, has_definitions ? "))" : ")");
    if (uses_current)
        *uses_current |= x.uses_current;
    ok = ok && (!(body.failed || out->failed) || mux_fail_memory(x.error));
    mux_buffer_free(&body);
    for (size_t i = 0; i < x.definitions.count; i++)
        mux_buffer_free(&x.definitions.items[i].value);
    free(x.definitions.items);
    return ok;
}

static bool has_set_operator(mux_str text) {
    for (sch_token token; (token = mux_sch_take(&text)).kind != SCH_END;)
        if (mux_str_is_among(token.text, mux_str_of("union|intersect|except")))
            return true;
    return false;
}

/* Each predicate has its own definitions, which leaves the steps to the automaton. */
static bool rewrite_steps(expansion *x, setting at, mux_str text, mux_buffer *out) {
    bool ok = true, uses_current = false;
    while (ok && text.size) {
        const char *start = text.data;
        sch_token token = mux_sch_take(&text);
        mux_buffer_puts(out, token.text.data > start ? " " : "");
        if (uses_current && sch_starts_with(token, '/'))
            return mux_sch_fail(x->error, MUX_ERROR_UNSUPPORTED, at.source,
                                "in a pattern, current() is supported in the last step only");
        if (token.kind == SCH_GROUP && sch_starts_with(token, '[')) {
            mux_buffer_put(out, '[');
            ok = expand(x, (setting){at.source, at.scope, .demand = TRUTH}, sch_inside(token),
                        &uses_current, out);
            mux_buffer_put(out, ']');
            continue;
        }
        bool is_expression =
            token.kind == SCH_VARIABLE || token.kind == SCH_GROUP || token.kind == SCH_BROKEN;
        if (token.kind == SCH_NAME && sch_starts_with(sch_peek(text), '(')) {
            is_expression = !mux_str_is_among(token.text, mux_str_of(NODE_TESTS));
            mux_str arguments = mux_sch_take(&text).text;
            token.text.size = (size_t)(arguments.data + arguments.size - token.text.data);
        }
        if (is_expression)
            ok = expand(x, at, token.text, &uses_current, out);
        else
            put(out, token.text);
    }
    return ok;
}

static bool starts_at_root(mux_str text) {
    sch_token first = mux_sch_take(&text);
    return sch_starts_with(first, '/') || first.kind == SCH_VARIABLE ||
           (mux_str_is_among(first.text, mux_str_of("id|key")) &&
            sch_starts_with(sch_peek(text), '('));
}

static bool rewrite_pattern(expansion *x, setting at, mux_buffer *out) {
    bool ok = true;
    for (mux_str rest = at.source->text; ok && rest.data;) {
        mux_str one = mux_sch_take_until(&rest, '|');
        if (sch_peek(one).kind == SCH_END || sch_starts_with(sch_peek(one), '.'))
            return mux_sch_fail(x->error, MUX_ERROR_QUERY, at.source,
                                "expected a match pattern, found '%.*s'", MUX_STR_ARG(one));
        bool is_grouped = has_set_operator(one);
        mux_buffer_puts(out, is_grouped ? "//(" : starts_at_root(one) ? "" : "//");
        ok = rewrite_steps(x, at, one, out);
        mux_buffer_puts(out, is_grouped ? ")" : "");
        mux_buffer_puts(out, rest.data ? " | " : "");
    }
    return ok;
}

bool mux_sch_expand_context(const mux_schematron *schema, const sch_rule *rule, mux_buffer *out,
                            mux_error *error) {
    expansion x = {schema, rule, .error = error};
    return rewrite_pattern(&x, (setting){&rule->context, .scope = SCH_IN_PATTERN}, out) &&
           (!out->failed || mux_fail_memory(error));
}

static bool expand_between(const expansion *x, const char *before, const sch_text *source,
                           const char *after, demand wanted, mux_buffer *out) {
    mux_buffer_puts(out, before);
    bool ok = expand(x, (setting){source, SCH_IN_RULE, .demand = wanted}, source->text, NULL, out);
    mux_buffer_puts(out, after);
    return ok && (!out->failed || mux_fail_memory(x->error));
}

bool mux_sch_expand_test(const mux_schematron *schema, const sch_rule *rule, const sch_text *test,
                         mux_buffer *out, mux_error *error) {
    return expand_between(&(expansion){schema, rule, .error = error}, "boolean(", test, ")", TRUTH,
                          out);
}

bool mux_sch_expand_value(const mux_schematron *schema, const sch_rule *rule,
                          const sch_text *select, mux_buffer *out, mux_error *error) {
    expansion x = {schema, rule, .error = error};
    return schema->is_xpath2
               ? expand_between(&x, "string-join(", select, " ! string(.), ' ')", VALUES, out)
               : expand_between(&x, "string(", select, ")", VALUES, out);
}
