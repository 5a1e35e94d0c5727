#include "tests/schema/writer.h"

#include <stdio.h>

#include "runtime/support/buffer.h"
#include "runtime/support/intern.h"

enum {
    ELEMENTS = 12, /* after these, it takes the shortest way to the end */
    SLIP_PERCENT = 3,
    FAR = 1000000
};

struct writer {
    const mux_schema *schema;
    rng random;
    unsigned *distance; /* from each state, the fewest elements that end it */
    mux_intern uris;    /* the n-th is bound to the prefix pn */
    mux_buffer out;
    unsigned elements, ids, slips_left;
};

static unsigned distance_by(const writer *w, uint32_t type, uint32_t next) {
    return 1 + w->distance[w->schema->types[type].content] + w->distance[next];
}

static void measure_distances(writer *w) {
    const mux_schema *schema = w->schema;
    for (size_t q = 0; q < schema->state_count; q++)
        w->distance[q] = schema->states[q].final ? 0 : FAR;
    for (bool changed = true; changed;) {
        changed = false;
        for (size_t q = 0; q < schema->state_count; q++) {
            for (size_t e = 0; e < schema->states[q].edge_count; e++) {
                mux_schema_edge edge = schema->states[q].edges[e];
                for (size_t i = 0; i < schema->choices[edge.choice].count; i++) {
                    unsigned by = distance_by(w, schema->choices[edge.choice].types[i], edge.next);
                    changed |= by < w->distance[q];
                    w->distance[q] = by < w->distance[q] ? by : w->distance[q];
                }
            }
        }
    }
}

static void add_uri(writer *w, mux_str uri) {
    if (uri.size && !mux_str_is(uri, "http://www.w3.org/XML/1998/namespace"))
        mux_intern_add(&w->uris, uri.data, uri.size);
}

writer *writer_new(const mux_schema *schema, uint64_t seed) {
    writer *w = calloc(1, sizeof *w);
    *w = (writer){schema, {seed}, .distance = calloc(schema->state_count, sizeof(unsigned))};
    measure_distances(w);
    for (const mux_element_type *type = schema->types; type < schema->types + schema->type_count;
         type++) {
        add_uri(w, type->name.test.uri);
        for (size_t i = 0; i < type->attribute_count; i++) {
            add_uri(w, type->attributes[i].name.uri);
            add_uri(w, type->attributes[i].value.uri);
        }
    }
    if (w->uris.keys.count)
        add_uri(w, mux_str_of("urn:new"));
    return w;
}

void writer_free(writer *w) {
    free(w->distance);
    mux_intern_free(&w->uris);
    mux_buffer_free(&w->out);
    free(w);
}

static bool slips(writer *w) {
    bool now = w->slips_left && rng_chance(&w->random, SLIP_PERCENT);
    w->slips_left -= now;
    return now;
}

static const mux_element_type *any_type(writer *w) {
    return &w->schema->types[rng_below(&w->random, (uint32_t)w->schema->type_count)];
}

/* A wildcard gets a name that no schema declares. */
static void write_name(writer *w, mux_name_test name) {
    mux_str uri = name.match == MUX_NAME_ANY ? mux_str_of("urn:new") : name.uri;
    uint32_t prefix = mux_intern_find(&w->uris, uri.data, uri.size);
    if (uri.size)
        mux_buffer_printf(&w->out, prefix == MUX_NONE ? "xml:" : "p%u:", prefix);
    mux_buffer_printf(&w->out, "%.*s", MUX_STR_ARG(name.name.size ? name.name : mux_str_of("new")));
}

static void write_value(writer *w, const mux_datatype *type) {
    if (type->kind == MUX_VALUE_LISTED && rng_chance(&w->random, 20) && slips(w))
        mux_buffer_puts(&w->out, "unlisted");
    else if (type->kind == MUX_VALUE_LISTED)
        mux_buffer_puts(&w->out,
                        type->values[rng_below(&w->random, (uint32_t)type->value_count)].data);
    else if (type->kind == MUX_VALUE_ID || type->kind == MUX_VALUE_IDREF)
        mux_buffer_printf(&w->out, "id%u", type->kind == MUX_VALUE_ID ? w->ids++ : 0);
    else if (type->kind == MUX_VALUE_TYPE)
        write_name(w, (mux_name_test){0, MUX_NAME_BOUND, type->values[0], type->uri});
    else
        mux_buffer_append(&w->out, type->sample.data, type->sample.size);
}

static void write_attribute(writer *w, const mux_attribute_use *attribute) {
    mux_buffer_put(&w->out, ' ');
    write_name(w, attribute->name);
    mux_buffer_puts(&w->out, "=\"");
    write_value(w, &attribute->value);
    mux_buffer_put(&w->out, '"');
}

/* Which simple types xsi:type may name is left to validators; so are ENTITY values. */
static bool is_easy(const mux_attribute_use *attribute) {
    const mux_datatype *value = &attribute->value;
    return value->kind == MUX_VALUE_TYPE ? value->value_count == 1
                                         : value->kind != MUX_VALUE_OTHER || value->sample.size;
}

static void write_attributes(writer *w, const mux_element_type *type) {
    uint32_t percent = 100 / (uint32_t)(type->attribute_count + 1);
    for (size_t i = 0; i < type->namespace_count; i++)
        mux_buffer_printf(&w->out, " %s=\"%s\"", type->namespaces[i].name.name.data,
                          type->namespaces[i].value.sample.data);
    for (size_t i = 0; i < type->attribute_count; i++) {
        const mux_attribute_use *attribute = &type->attributes[i];
        if (attribute->required ? !slips(w) : is_easy(attribute) && rng_chance(&w->random, percent))
            write_attribute(w, attribute);
    }
    if (slips(w))
        mux_buffer_puts(&w->out, " stray=\"\"");
}

static void write_sequence(writer *w, uint32_t state);

static void write_element(writer *w, const mux_element_type *type) {
    const mux_element_type *other = slips(w) ? any_type(w) : type;
    bool binds = type->namespace_count || other->namespace_count; /* keep prefixes bound */
    mux_name_test name = (binds ? type : other)->name.test;
    mux_buffer_put(&w->out, '<');
    write_name(w, name);
    for (size_t i = 0; w->elements == 0 && i < w->uris.keys.count; i++)
        mux_buffer_printf(&w->out, " xmlns:p%zu=\"%s\"", i, w->uris.keys.items[i].data);
    w->elements++;
    write_attributes(w, type);
    mux_buffer_put(&w->out, '>');
    if (slips(w))
        mux_buffer_puts(&w->out,
                        type->text == MUX_TEXT_VALUE || rng_chance(&w->random, 70) ? "text" : " ");
    else if (type->text == MUX_TEXT_VALUE)
        write_value(w, &type->value);
    else if (type->text == MUX_TEXT_SPACE && rng_chance(&w->random, 30))
        mux_buffer_puts(&w->out, "\n<!-- -->");
    write_sequence(w, type->content);
    mux_buffer_puts(&w->out, "</");
    write_name(w, name);
    mux_buffer_put(&w->out, '>');
}

static uint32_t pick_step(writer *w, uint32_t state, uint32_t *next) {
    const mux_schema_state *from = &w->schema->states[state];
    for (;;) {
        mux_schema_edge edge = from->edges[rng_below(&w->random, (uint32_t)from->edge_count)];
        mux_choice choice = w->schema->choices[edge.choice];
        uint32_t type = choice.types[rng_below(&w->random, (uint32_t)choice.count)];
        *next = edge.next;
        if (w->elements < ELEMENTS || distance_by(w, type, edge.next) == w->distance[state])
            return type;
    }
}

static void write_sequence(writer *w, uint32_t state) {
    for (;;) {
        if (slips(w))
            write_element(w, any_type(w));
        const mux_schema_state *at = &w->schema->states[state];
        if (at->final && (!at->edge_count || w->elements >= ELEMENTS || rng_chance(&w->random, 30)))
            return;
        const mux_element_type *type = &w->schema->types[pick_step(w, state, &state)];
        for (int copies = !slips(w) ? 1 : rng_chance(&w->random, 50) ? 0 : 2; copies > 0; copies--)
            write_element(w, type);
    }
}

const char *random_document(writer *w, bool with_slips) {
    uint32_t end;
    w->out.size = w->elements = w->ids = 0;
    w->slips_left = with_slips ? 1 + rng_below(&w->random, 2) : 0;
    write_element(w, &w->schema->types[pick_step(w, w->schema->start, &end)]);
    return mux_buffer_terminate(&w->out);
}
