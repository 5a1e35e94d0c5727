/* The children of an element that share a name form a group, which becomes one JSON member. Depth
 * has no limit, so nothing here recurses. */
#include "runtime/tree/element_json.h"

/* Elements and texts are numbered from 1, so that 0 ends a list. Element 0 holds the outermost. */
typedef struct mux_json_element {
    mux_str name;
    size_t attributes_start, attributes_end;
    uint32_t parent;
    uint32_t first_group, last_group, next_group;       /* a group is named by its first child */
    uint32_t first_of_name, last_of_name, next_of_name; /* the list of one group */
    uint32_t first_text, last_text;
} element;

typedef struct mux_json_text {
    size_t start, end;
    uint32_t next;
} text_part;

static uint32_t group_of(mux_element_json *json, mux_str name) {
    json->scratch.size = 0;
    mux_buffer_append(&json->scratch, &json->open, sizeof json->open);
    mux_buffer_append(&json->scratch, name.data, name.size);
    uint32_t group = json->scratch.failed
                         ? MUX_NONE
                         : mux_intern_add(&json->groups, json->scratch.data, json->scratch.size);
    bool is_new = group == json->group_starts.count;
    if (is_new && !MUX_PUSH(json->group_starts, (uint32_t)json->elements.count))
        return MUX_NONE;
    return group;
}

void mux_element_json_open(mux_element_json *json, mux_str name) {
    bool ok = !json->bytes.failed &&
              (json->elements.count ||
               (MUX_PUSH(json->elements, (element){0}) && MUX_PUSH(json->texts, (text_part){0})));
    uint32_t group = ok ? group_of(json, name) : MUX_NONE, number = (uint32_t)json->elements.count;
    json->bytes.failed = group == MUX_NONE || !MUX_RESERVE(json->elements, 1);
    if (json->bytes.failed)
        return;
    element *all = json->elements.items, *parent = &all[json->open],
            *first = &all[json->group_starts.items[group]];
    all[json->elements.count++] =
        (element){{json->groups.keys.items[group].data + sizeof json->open, name.size},
                  json->bytes.size,
                  json->bytes.size,
                  json->open,
                  .first_of_name = json->group_starts.items[group]};
    if (first->last_of_name) {
        all[first->last_of_name].next_of_name = number;
    } else {
        *(parent->last_group ? &all[parent->last_group].next_group : &parent->first_group) = number;
        parent->last_group = number;
    }
    json->open = first->last_of_name = number;
}

void mux_element_json_attribute(mux_element_json *json, mux_str name, mux_str value) {
    if (json->bytes.failed)
        return;
    element *self = &json->elements.items[json->open];
    json->scratch.size = 0;
    mux_buffer_put(&json->scratch, '@');
    mux_buffer_append(&json->scratch, name.data, name.size);
    if (self->attributes_end > self->attributes_start)
        mux_buffer_put(&json->bytes, ',');
    mux_buffer_quote(&json->bytes, mux_buffer_str(&json->scratch));
    mux_buffer_put(&json->bytes, ':');
    mux_buffer_quote(&json->bytes, value);
    self->attributes_end = json->bytes.size;
}

void mux_element_json_text(mux_element_json *json, mux_str text) {
    size_t start = json->bytes.size;
    mux_buffer_append(&json->bytes, text.data, text.size);
    json->bytes.failed =
        json->bytes.failed || !MUX_PUSH(json->texts, (text_part){start, json->bytes.size, 0});
    if (json->bytes.failed)
        return;
    element *self = &json->elements.items[json->open];
    uint32_t number = (uint32_t)json->texts.count - 1;
    *(self->last_text ? &json->texts.items[self->last_text].next : &self->first_text) = number;
    self->last_text = number;
}

void mux_element_json_close(mux_element_json *json) {
    if (!json->bytes.failed)
        json->open = json->elements.items[json->open].parent;
}

static bool is_object(const element *self) {
    return self->first_group || self->attributes_end > self->attributes_start;
}

/* Puts a comma first, unless an object has just begun. */
static void write_key(mux_str name, mux_buffer *out) {
    if (out->size && out->data[out->size - 1] != '{')
        mux_buffer_put(out, ',');
    mux_buffer_quote(out, name);
    mux_buffer_put(out, ':');
}

static void write_start(const mux_element_json *json, const element *self, mux_buffer *out) {
    if (!is_object(self))
        return;
    mux_buffer_put(out, '{');
    mux_buffer_append(out, mux_buffer_str(&json->bytes).data + self->attributes_start,
                      self->attributes_end - self->attributes_start);
}

static void write_end(mux_element_json *json, const element *self, mux_buffer *out) {
    const text_part *parts = json->texts.items;
    json->scratch.size = 0;
    for (uint32_t at = self->first_text; at; at = parts[at].next)
        mux_buffer_append(&json->scratch, mux_buffer_str(&json->bytes).data + parts[at].start,
                          parts[at].end - parts[at].start);
    mux_str text = mux_str_trim(mux_buffer_str(&json->scratch));
    if (is_object(self) && text.size)
        write_key(mux_str_of("#text"), out);
    if (text.size)
        mux_buffer_quote(out, text);
    if (is_object(self) || !text.size)
        mux_buffer_puts(out, is_object(self) ? "}" : "null");
}

static const element *start_group(const element *first, mux_buffer *out) {
    write_key(first->name, out);
    if (first->next_of_name)
        mux_buffer_put(out, '[');
    return first;
}

/* Ends `self` and all that ends with it. Returns the element to start next, or NULL after `top`. */
static const element *leave(mux_element_json *json, const element *self, const element *top,
                            mux_buffer *out) {
    const element *all = json->elements.items;
    for (;; self = &all[self->parent]) {
        write_end(json, self, out);
        if (self == top)
            return NULL;
        if (self->next_of_name) {
            mux_buffer_put(out, ',');
            return &all[self->next_of_name];
        }
        const element *first = &all[self->first_of_name];
        if (first != self)
            mux_buffer_put(out, ']');
        if (first->next_group)
            return start_group(&all[first->next_group], out);
    }
}

void mux_element_json_finish(mux_element_json *json, bool is_named, mux_buffer *out) {
    const element *all = json->elements.items,
                  *top = all && !json->bytes.failed ? all + !is_named : NULL;
    if (!all)
        mux_buffer_puts(out, "null");
    for (const element *self = top; self;) {
        write_start(json, self, out);
        self = self->first_group ? start_group(&all[self->first_group], out)
                                 : leave(json, self, top, out);
    }
    out->failed |= json->bytes.failed || json->scratch.failed;
    free(json->elements.items);
    free(json->texts.items);
    free(json->group_starts.items);
    mux_intern_free(&json->groups);
    mux_buffer_free(&json->bytes);
    mux_buffer_free(&json->scratch);
}
