#include "runtime/describe/suggest.h"

#include "runtime/describe/values.h"
#include "runtime/support/intern.h"
#include "runtime/support/name.h"
#include "runtime/xml/text/markup.h"

enum {
    MOST_FIELDS = 256
};

/* The name and the XPath of the field at hand grow and shrink as the walk goes. */
typedef struct suggester {
    mux_arena *arena;
    bool has_types;
    mux_buffer name, xpath;
    mux_intern names;
    mux_suggested_field *fields;
    size_t count;
    bool is_incomplete, failed;
} suggester;

/* A field in an array of objects is relative to that array. This is where its own part starts, in
 * `name` and in `xpath`. */
typedef struct scope {
    size_t name, xpath;
} scope;

/* Whether fields for its children would hold all of it. Not so for text among elements, or for a
 * JSON value that is not always of one kind. */
static bool is_regular(const mux_path *path) {
    unsigned seen = path->seen & ~(unsigned)MUX_SEEN_NULL;
    return path->children &&
           (seen == MUX_SEEN_PARENT || seen == MUX_SEEN_OBJECT || seen == MUX_SEEN_ARRAY);
}

/* No control characters: a command cannot hold a NUL, and a terminal would obey some others. */
static bool can_be_written(const mux_path *path) {
    for (size_t at = 0; at < path->name.size; at++)
        if ((unsigned char)path->name.data[at] < ' ')
            return false;
    return true;
}

static void write_literal(mux_str text, mux_buffer *out) {
    bool has_quotes = memchr(text.data, '"', text.size);
    mux_buffer_puts(out, has_quotes ? "concat(\"" : "\"");
    for (size_t at = 0; at < text.size; at++)
        if (text.data[at] == '"')
            mux_buffer_puts(out, "\", '\"', \"");
        else
            mux_buffer_put(out, text.data[at]);
    mux_buffer_puts(out, has_quotes ? "\")" : "\"");
}

/* In a query, the prefixes _ and xmlns match more than themselves. */
static void write_step(const mux_path *path, mux_buffer *out) {
    mux_str name = path->name;
    mux_str prefix = {name.data, path->is_wildcard ? 0 : mux_name_size(name, 0)};
    mux_buffer_puts(out, path->is_attribute ? "@" : "");
    if (path->is_wildcard) {
        mux_buffer_put(out, '*');
    } else if (mux_xml_is_qualified_name(name) && !mux_str_is(prefix, "_") &&
               !mux_str_is(prefix, "xmlns")) {
        mux_buffer_append(out, name.data, name.size);
    } else {
        mux_buffer_puts(out, "*[name() = ");
        write_literal(name, out);
        mux_buffer_put(out, ']');
    }
}

static void extend_name(suggester *self, scope within, mux_str part) {
    if (part.size && self->name.size > within.name)
        mux_buffer_put(&self->name, '_');
    for (size_t at = 0; at < part.size; at++)
        mux_buffer_put(&self->name, (char)(strchr("=.[]:", part.data[at]) ? '_' : part.data[at]));
}

static void make_name_unique(suggester *self) {
    size_t size = self->name.size, known = self->names.keys.count;
    for (unsigned number = 2; !self->name.failed; number++) {
        uint32_t found = mux_intern_add(&self->names, self->name.data, self->name.size);
        self->failed |= found == MUX_NONE;
        if (found >= known)
            return;
        self->name.size = size;
        mux_buffer_printf(&self->name, "_%u", number);
    }
}

/* Leaves the field's full name in `name`. */
static void add_field(suggester *self, scope within, bool is_array, mux_column_type type) {
    if (self->count == MOST_FIELDS) {
        self->is_incomplete = true;
        return;
    }
    if (self->name.size == within.name)
        mux_buffer_puts(&self->name, "value");
    make_name_unique(self);
    mux_buffer_puts(&self->name, is_array ? "[]" : "");
    mux_str xpath = {mux_buffer_str(&self->xpath).data + within.xpath,
                     self->xpath.size - within.xpath};
    self->fields[self->count++] =
        (mux_suggested_field){mux_arena_str(self->arena, mux_buffer_str(&self->name)).data,
                              xpath.size ? mux_arena_str(self->arena, xpath).data : ".",
                              self->has_types ? type : MUX_COLUMN_STRING};
}

static void add_child(suggester *self, scope within, const mux_path *path);

static void add_contents(suggester *self, scope within, const mux_path *path) {
    size_t name_size = self->name.size, count = self->count;
    for (const mux_path *child = path->children; child; child = child->next)
        if (child->is_attribute || is_regular(path))
            add_child(self, within, child);
    if (count == self->count || (path->seen && !is_regular(path)))
        add_field(self, within, false, mux_path_type(path));
    self->name.size = name_size;
}

/* For a row, or an object in an array. Folded names would be lost without a field of their own. */
static void add_object(suggester *self, const mux_path *path) {
    scope within = {self->name.size, self->xpath.size};
    if (path->is_folded) {
        mux_buffer_puts(&self->name, "key");
        mux_buffer_puts(&self->xpath, "name()");
        add_field(self, within, false, MUX_COLUMN_STRING);
        self->name.size = within.name;
        self->xpath.size = within.xpath;
    }
    add_contents(self, within, path);
}

static bool has_attributes(const mux_path *path) {
    for (const mux_path *child = path->children; child; child = child->next)
        if (child->is_attribute)
            return true;
    return false;
}

static void add_child(suggester *self, scope within, const mux_path *path) {
    if (!can_be_written(path)) {
        self->is_incomplete = true;
        return;
    }
    size_t name_size = self->name.size, xpath_size = self->xpath.size;
    extend_name(self, within, path->name);
    mux_buffer_puts(&self->xpath, xpath_size > within.xpath ? "/" : "");
    write_step(path, &self->xpath);
    if (!path->repeats) {
        add_contents(self, within, path);
    } else if (path->is_folded || is_regular(path) || has_attributes(path)) {
        add_field(self, within, true, MUX_COLUMN_STRING);
        mux_buffer_put(&self->name, '.');
        add_object(self, path);
    } else {
        add_field(self, within, true, mux_path_type(path));
    }
    self->name.size = name_size;
    self->xpath.size = xpath_size;
}

/* The outermost path below this one that repeats, and of several the one with the most nodes. */
static const mux_path *find_list(const mux_path *path) {
    const mux_path *best = NULL;
    for (const mux_path *child = path->children; child && is_regular(path); child = child->next) {
        if (child->is_attribute || !can_be_written(child))
            continue;
        const mux_path *list = child->repeats ? child : find_list(child);
        if (list && (!best || mux_path_weight(list) > mux_path_weight(best)))
            best = list;
    }
    return best;
}

/* Of many documents, each is a row, unless they are little more than a list. In a single document
 * the rows are the items of its main list, unless that is a minor list of plain values. */
static const mux_path *choose_rows(const mux_path *top, bool is_xml) {
    const mux_path *root = is_xml && top->children && !top->children->next ? top->children : top;
    const mux_path *list = find_list(root);
    if (!list)
        return root;
    double share = (double)mux_path_weight(list) / (double)mux_path_weight(root);
    bool is_list_alone = root->children == list && !list->next;
    return is_list_alone || share > 0.95 || (top->count == 1 && (list->children || share >= 0.5))
               ? list
               : root;
}

static bool write_steps(const mux_path *from, const mux_path *to, mux_buffer *out) {
    size_t size = out->size;
    for (const mux_path *child = from->children; child && from != to; child = child->next) {
        mux_buffer_put(out, '/');
        write_step(child, out);
        if (write_steps(child, to, out))
            return true;
        out->size = size;
    }
    return from == to;
}

bool mux_suggest_rows(const mux_paths *paths, bool has_query, mux_arena *arena,
                      mux_description *out, mux_buffer *note) {
    bool is_xml = mux_path_weight(&paths->xml) > mux_path_weight(&paths->json);
    const mux_path *top = is_xml ? &paths->xml : &paths->json;
    const mux_path *rows = has_query ? top : choose_rows(top, is_xml);
    /* A path that was chosen for one format may find other values in the other. */
    suggester self = {arena, .has_types = !paths->xml.count || !paths->json.count,
                      .fields = MUX_NEW(arena, mux_suggested_field, MOST_FIELDS)};
    if (!self.fields)
        return false;
    if (top->count && !has_query) {
        write_steps(top, rows, &self.xpath);
        out->xpath = self.xpath.size ? mux_arena_str(arena, mux_buffer_str(&self.xpath)).data : "/";
    }
    if (top->count)
        add_object(&self, rows);
    if (self.is_incomplete)
        mux_buffer_puts(note, "Some paths have been given no field.\n");
    out->fields = self.fields;
    out->field_count = self.count;
    bool ok = !self.failed && !self.name.failed && !self.xpath.failed && !arena->failed;
    mux_buffer_free(&self.name);
    mux_buffer_free(&self.xpath);
    mux_intern_free(&self.names);
    return ok;
}
