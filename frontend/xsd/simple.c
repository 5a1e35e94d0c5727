/* Simple types. Each gets a description for the solver, a sample value, and its list of values if
 * it enumerates texts. */
#include "frontend/xsd/xsd.h"
#include "ir/schema/builtins.h"

enum {
    LONGEST_SAMPLE = 4096
};

static bool is_among(const char *name, const char *list) {
    return mux_str_is_among(mux_str_of(name), mux_str_of(list));
}

static void describe_builtin(xsd_reader *r, const mux_builtin *builtin, xsd_type *type) {
    static const mux_str truths[] = {{"true", 4}, {"false", 5}, {"1", 1}, {"0", 1}};
    const char *name = builtin->name;
    type->name = (xsd_name){mux_str_of(XSD_URI), mux_str_of(name)};
    type->method = XSD_RESTRICTION;
    type->is_simple = type->is_complete = true;
    type->is_list = builtin->family == MUX_SIMPLE_LIST;
    type->is_textual = builtin->family == MUX_SIMPLE_TEXT && !is_among(name, "normalizedString");
    type->content = MUX_EMPTY;
    type->text = MUX_TEXT_VALUE;
    type->value.typing = is_among(name, "anySimpleType") ? MUX_ANY_SIMPLE_TYPE : MUX_TYPED;
    type->value.collapsed = !is_among(name, "anySimpleType|string|normalizedString");
    type->value.sample = builtin->sample ? mux_str_of(builtin->sample) : type->base->value.sample;
    type->value.kind = !type->value.collapsed || is_among(name, "token") ? MUX_VALUE_ANY
                       : is_among(name, "ID")                            ? MUX_VALUE_ID
                       : is_among(name, "IDREF|IDREFS")                  ? MUX_VALUE_IDREF
                                                                         : MUX_VALUE_OTHER;
    if (is_among(name, "boolean"))
        type->value = (mux_datatype){MUX_VALUE_LISTED, true, truths, 4, .sample = truths[0]};
    mux_white_space rule = type->value.collapsed                ? MUX_COLLAPSE
                           : is_among(name, "normalizedString") ? MUX_REPLACE
                                                                : MUX_PRESERVE;
    if (rule != MUX_PRESERVE)
        type->value.simple = mux_grammar_simple_type(
            r->grammar, (mux_simple_type){MUX_BUILT_IN, rule, .name = name});
}

static xsd_type *find_builtin(xsd_type *types, mux_str name) {
    for (size_t i = 0; types && i < MUX_XSD_BUILTIN_COUNT; i++)
        if (mux_str_is(name, mux_builtins[i].name))
            return &types[i];
    return NULL;
}

xsd_type *mux_xsd_builtin(xsd_reader *r, mux_str name) {
    if (!r->builtins) {
        r->builtins = MUX_NEW(&r->scratch, xsd_type, MUX_XSD_BUILTIN_COUNT);
        for (size_t i = 0; r->builtins && i < MUX_XSD_BUILTIN_COUNT; i++) {
            const char *base = mux_builtins[i].base ? mux_builtins[i].base : "anySimpleType";
            r->builtins[i].base = i ? find_builtin(r->builtins, mux_str_of(base)) : &r->any_type;
            describe_builtin(r, &mux_builtins[i], &r->builtins[i]);
        }
    }
    return find_builtin(r->builtins, name);
}

xsd_type *mux_xsd_simple_type(xsd_reader *r, size_t index) {
    if (index < MUX_XSD_BUILTIN_COUNT)
        return mux_xsd_builtin(r, mux_str_of(mux_builtins[index].name));
    index -= MUX_XSD_BUILTIN_COUNT;
    return index < r->simple_types.count ? mux_xsd_type_at(r, r->simple_types.items[index]) : NULL;
}

mux_datatype mux_xsd_simple_type_names(xsd_reader *r) {
    mux_datatype *names = &r->simple_type_names;
    if (names->values)
        return *names;
    mux_str *values =
        MUX_NEW(&r->grammar->arena, mux_str, MUX_XSD_BUILTIN_COUNT + r->globals.count + 1);
    if (!values)
        return *names;
    *names = (mux_datatype){MUX_VALUE_TYPE, true, values, .uri = mux_str_of(XSD_URI)};
    for (size_t i = 0; i < MUX_XSD_BUILTIN_COUNT; i++)
        values[names->value_count++] = mux_str_of(mux_builtins[i].name);
    for (size_t i = 0; i < r->globals.count; i++)
        if (mux_xsd_is(r->globals.items[i].node, "simpleType"))
            values[names->value_count++] = r->globals.items[i].name.local;
    values[names->value_count++] = mux_str_of("anyType");
    return *names;
}

static mux_str keep_sample(xsd_reader *r, mux_buffer *text) {
    if (text->failed)
        mux_fail_memory(&r->grammar->error);
    mux_str kept = mux_arena_str(&r->grammar->arena, mux_buffer_str(text));
    mux_buffer_free(text);
    return kept;
}

/* A literal of the schema as a document's value is compared with it. */
static mux_str normalise(xsd_reader *r, mux_str text, bool collapsed) {
    if (!collapsed)
        return mux_arena_str(&r->grammar->arena, text);
    mux_buffer out = {0};
    for (mux_str word = mux_xsd_word(&text); word.size; word = mux_xsd_word(&text)) {
        mux_buffer_append(&out, " ", out.size > 0);
        mux_buffer_append(&out, word.data, word.size);
    }
    return keep_sample(r, &out);
}

static mux_str as_value(xsd_reader *r, mux_str text, mux_white_space rule) {
    if (rule != MUX_REPLACE)
        return normalise(r, text, rule == MUX_COLLAPSE);
    mux_buffer out = {0};
    for (size_t i = 0; i < text.size; i++)
        mux_buffer_append(&out, strchr("\t\n\r", text.data[i]) ? " " : text.data + i, 1);
    return keep_sample(r, &out);
}

/* 1 and 01 are one integer, so only a list of texts can be checked as text. */
static void list_values(const xsd_type *type, mux_datatype *value, const mux_str *values,
                        size_t count) {
    if (!values)
        return;
    *value = (mux_datatype){MUX_VALUE_OTHER,         value->collapsed,
                            .sample = values[0],     .typing = value->typing,
                            .simple = value->simple, .may_be_empty = value->may_be_empty};
    if (type->is_textual) {
        value->kind = MUX_VALUE_LISTED;
        value->values = values;
        value->value_count = count;
    }
}

static void apply_enumeration(xsd_reader *r, const xmlNode *restriction, xsd_type *type) {
    size_t count = 0, filled = 0;
    XSD_EACH_CHILD (facet, restriction)
        count += mux_xsd_is(facet, "enumeration");
    mux_str *values = count ? MUX_NEW(&r->grammar->arena, mux_str, count) : NULL;
    XSD_EACH_CHILD (facet, restriction)
        if (values && mux_xsd_is(facet, "enumeration"))
            values[filled++] = normalise(r, mux_xsd_raw(facet, "value"), type->value.collapsed);
    list_values(type, &type->value, values, count);
}

/* The whole part of a number of modest size. */
static bool read_integer(mux_str text, long long *number) {
    size_t at = text.size && (text.data[0] == '-' || text.data[0] == '+');
    for (*number = 0; at < text.size && at < 18 && text.data[at] >= '0' && text.data[at] <= '9';)
        *number = *number * 10 + (text.data[at++] - '0');
    if (text.size && text.data[0] == '-')
        *number = -*number;
    return text.size && (at == text.size || text.data[at] == '.');
}

/* Writes a value that meets a bound, unless the sample does. `side` is 1 for a least value. */
static void sample_bound(mux_str sample, mux_str bound, int side, bool exclusive, mux_buffer *out) {
    long long now, limit;
    bool numeric = read_integer(sample, &now) && read_integer(bound, &limit);
    if (numeric && (now - limit) * side > 0)
        return;
    if (numeric && exclusive)
        mux_buffer_printf(out, "%lld", limit + side);
    else if (!exclusive)
        mux_buffer_append(out, bound.data, bound.size);
}

static void sample_length(const xsd_type *type, uint32_t length, mux_buffer *out) {
    mux_str unit = type->is_list ? type->value.sample : mux_str_of("a");
    for (const xsd_type *base = type; base; base = base->base)
        if (!base->node && mux_str_is(base->name.local, "hexBinary"))
            unit = mux_str_of("00");
    for (uint32_t i = 0; i < length && out->size < LONGEST_SAMPLE; i++) {
        mux_buffer_append(out, " ", type->is_list && i > 0);
        mux_buffer_append(out, unit.data, unit.size);
    }
}

static void apply_facet(xsd_reader *r, const xmlNode *facet, xsd_type *type) {
    mux_str value = mux_xsd_get(facet, "value"), sample = type->value.sample;
    mux_buffer out = {0};
    if (mux_xsd_is(facet, "minInclusive") || mux_xsd_is(facet, "minExclusive"))
        sample_bound(sample, value, 1, mux_xsd_is(facet, "minExclusive"), &out);
    else if (mux_xsd_is(facet, "maxInclusive") || mux_xsd_is(facet, "maxExclusive"))
        sample_bound(sample, value, -1, mux_xsd_is(facet, "maxExclusive"), &out);
    else if (mux_xsd_is(facet, "pattern"))
        mux_xsd_sample_pattern(value, &out);
    else if (mux_xsd_is(facet, "length") || mux_xsd_is(facet, "minLength"))
        if (type->is_list || sample.size < mux_xsd_count(r, facet, "value", 0))
            sample_length(type, mux_xsd_count(r, facet, "value", 0), &out);

    if ((out.size || out.failed) && type->value.kind != MUX_VALUE_LISTED)
        type->value.sample = keep_sample(r, &out);
    if (type->value.kind == MUX_VALUE_ANY)
        type->value.kind = MUX_VALUE_OTHER;
    mux_buffer_free(&out);
}

static void describe_restriction(xsd_reader *r, const xmlNode *restriction, mux_datatype *value) {
#define X(kind, name) name,
    static const char *const names[] = {MUX_FACETS(X)};
#undef X
    const xmlNode *spacing = mux_xsd_child(restriction, "whiteSpace");
    mux_str word = spacing ? mux_xsd_get(spacing, "value") : mux_str_of("");
    mux_white_space inherited = mux_white_space_of(value->simple);
    mux_white_space rule = mux_str_is(word, "collapse")  ? MUX_COLLAPSE
                           : mux_str_is(word, "replace") ? MUX_REPLACE
                                                         : inherited;
    MUX_ARRAY(mux_facet) facets = {0};
    XSD_EACH_CHILD (node, restriction) {
        for (mux_facet_kind kind = 0; kind < MUX_FACET_COUNT; kind++) {
            if (!mux_xsd_is(node, names[kind]))
                continue;
            /* An enumeration is a value of the base, so the base's rule for blanks applies. */
            mux_str text = mux_xsd_raw(node, "value");
            mux_facet facet = {kind, as_value(r, text,
                                              kind == MUX_FACET_ENUMERATION ? inherited
                                              : kind == MUX_FACET_PATTERN   ? MUX_PRESERVE
                                                                            : MUX_COLLAPSE)};
            if (!MUX_PUSH(facets, facet))
                mux_fail_memory(&r->grammar->error);
        }
    }
    if (facets.count || rule != inherited)
        value->simple = mux_grammar_simple_type(
            r->grammar, (mux_simple_type){MUX_RESTRICTION, rule, NULL, &value->simple, 1,
                                          facets.items, facets.count});
    free(facets.items);
}

void mux_xsd_apply_facets(xsd_reader *r, const xmlNode *restriction, xsd_type *type) {
    describe_restriction(r, restriction, &type->value);
    XSD_EACH_CHILD (facet, restriction) {
        mux_str value = mux_xsd_get(facet, "value");
        if (mux_xsd_is(facet, "whiteSpace")) {
            type->value.collapsed |= mux_str_is(value, "collapse");
            type->is_textual &= !mux_str_is(value, "replace");
        } else if (value.data) {
            apply_facet(r, facet, type);
        }
    }
    apply_enumeration(r, restriction, type);
}

typedef MUX_ARRAY(const xsd_type *) type_list;

static void add_member(xsd_reader *r, type_list *members, const xsd_type *member) {
    for (size_t i = 0; i <= member->member_count; i++) {
        const xsd_type *added = i ? member->members[i - 1] : member;
        size_t at = 0;
        while (at < members->count && members->items[at] != added)
            at++;
        if (at == members->count && !MUX_PUSH(*members, added))
            mux_fail_memory(&r->grammar->error);
    }
}

static void read_members(xsd_reader *r, xmlNode *how, xsd_type *type) {
    type_list members = {0};
    mux_str names = mux_xsd_get(how, "memberTypes");
    for (mux_str name = mux_xsd_word(&names); name.size; name = mux_xsd_word(&names))
        add_member(r, &members, mux_xsd_type_named(r, how, name));
    XSD_EACH_CHILD (inner, how)
        add_member(r, &members, mux_xsd_type_at(r, inner));
    type->members =
        mux_arena_copy(&r->scratch, members.items, members.count, sizeof(const xsd_type *));
    type->member_count = type->members ? members.count : 0;
    free(members.items);
    const mux_simple_type **parts =
        MUX_NEW(&r->scratch, const mux_simple_type *, type->member_count);
    for (size_t i = 0; parts && i < type->member_count; i++)
        parts[i] = type->members[i]->value.simple;
    if (parts)
        type->value.simple = mux_grammar_simple_type(
            r->grammar,
            (mux_simple_type){MUX_UNION, .parts = parts, .part_count = type->member_count});
}

void mux_xsd_read_simple(xsd_reader *r, xmlNode *node, xsd_type *type) {
    xmlNode *how = mux_xsd_skip(node->children);
    bool restricts = how && mux_xsd_is(how, "restriction"), lists = how && mux_xsd_is(how, "list");
    mux_str names = {0};
    if (how)
        names = mux_xsd_get(how, restricts ? "base" : lists ? "itemType" : "memberTypes");
    xmlNode *inner = how ? mux_xsd_child(how, "simpleType") : NULL;
    if (!names.size && !inner) {
        mux_xsd_fail(r, node, MUX_ERROR_QUERY, "this simple type is not derived from any other");
        return;
    }
    xsd_type *from =
        names.size ? mux_xsd_type_named(r, how, mux_xsd_word(&names)) : mux_xsd_type_at(r, inner);
    type->base = restricts ? from : mux_xsd_builtin(r, mux_str_of("anySimpleType"));
    type->method = XSD_RESTRICTION;
    type->is_simple = type->is_complete = true;
    type->content = MUX_EMPTY;
    type->text = MUX_TEXT_VALUE;
    if (restricts) {
        mux_xsd_take_values(type, from);
        mux_xsd_apply_facets(r, how, type);
        type->members = from->members;
        type->member_count = from->member_count;
    } else {
        bool refers = lists && from->value.kind == MUX_VALUE_IDREF;
        type->value = (mux_datatype){refers ? MUX_VALUE_IDREF : MUX_VALUE_OTHER, true,
                                     .sample = from->value.sample};
        type->is_list = lists;
        if (lists)
            type->value.simple = mux_grammar_simple_type(
                r->grammar, (mux_simple_type){MUX_LIST, MUX_COLLAPSE, .parts = &from->value.simple,
                                              .part_count = 1});
        else
            read_members(r, how, type);
    }
}

void mux_xsd_take_values(xsd_type *type, const xsd_type *from) {
    type->value = from->value;
    type->is_list = from->is_list;
    type->is_textual = from->is_textual;
}

mux_datatype mux_xsd_constrain(xsd_reader *r, const xsd_type *type, const xmlNode *declaration) {
    mux_datatype value = type->value;
    mux_str fixed = mux_xsd_raw(declaration, "fixed");
    mux_str given = fixed.data ? fixed : mux_xsd_raw(declaration, "default");
    if (!given.data)
        return value;
    value.sample = normalise(r, given, value.collapsed);
    value.may_be_empty = mux_xsd_is(declaration, "element");
    if (fixed.data) {
        mux_str only = as_value(r, fixed, mux_white_space_of(value.simple));
        value.simple = mux_grammar_fixed_type(r->grammar, value.simple, only);
        list_values(type, &value,
                    mux_arena_copy(&r->grammar->arena, &value.sample, 1, sizeof(mux_str)), 1);
    }
    if (value.kind != MUX_VALUE_LISTED || !value.may_be_empty)
        return value;

    /* An empty element takes the given value. */
    mux_str *values = MUX_NEW(&r->grammar->arena, mux_str, value.value_count + 1);
    if (values) {
        memcpy(values, value.values, value.value_count * sizeof *values);
        values[value.value_count++] = mux_str_of("");
        value.values = values;
    }
    return value;
}
