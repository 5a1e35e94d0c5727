#include "runtime/describe/report.h"

#include <inttypes.h>

#include "runtime/describe/values.h"
#include "runtime/support/columns.h"
#include "runtime/xml/text/markup.h"

enum {
    WIDEST_NAMES = 48,
    TYPE_WIDTH = sizeof "timestamp" - 1
};

/* It is written twice, the first time to learn the widths. */
typedef struct table {
    mux_buffer *out;
    size_t name_width;
    int count_width;
} table;

static size_t width_since(const mux_buffer *out, size_t start) {
    size_t width = 0;
    for (size_t at = start; at < out->size; at++)
        width += !mux_continues_character(out->data[at]);
    return width;
}

static void pad(mux_buffer *out, size_t start, size_t width) {
    for (size_t used = width_since(out, start); used < width; used++)
        mux_buffer_put(out, ' ');
}

static void write_name(const mux_path *path, mux_buffer *out) {
    if (path->is_attribute)
        mux_buffer_put(out, '@');
    if (path->is_wildcard)
        mux_buffer_put(out, '*');
    else if (mux_xml_is_qualified_name(path->name))
        mux_buffer_append(out, path->name.data, path->name.size);
    else
        mux_buffer_quote(out, path->name);
}

static const char *type_name(const mux_path *path) {
    switch (path->seen & ~(unsigned)MUX_SEEN_MORE & ~(unsigned)MUX_SEEN_NULL) {
    case 0:
        return path->seen & MUX_SEEN_NULL ? "null" : "empty";
    case MUX_SEEN_VALUE:
        return mux_column_type_name(mux_path_type(path));
    case MUX_SEEN_PARENT:
        return "elements";
    case MUX_SEEN_OBJECT:
        return "object";
    case MUX_SEEN_ARRAY:
        return "array";
    default:
        return "mixed";
    }
}

static void write_sample(const mux_path *path, mux_buffer *out) {
    mux_str sample = {path->sample, path->sample_size};
    bool is_cut = sample.size > MUX_SAMPLE_SIZE;
    if (is_cut)
        do
            sample.size--;
        while (sample.size && mux_continues_character(sample.data[sample.size]));
    mux_buffer_quote(out, sample);
    mux_buffer_puts(out, is_cut ? "..." : "");
}

static void write_path(table *self, const mux_path *path, const char *top_name, int depth) {
    mux_buffer *out = self->out;
    size_t start = out->size;
    mux_buffer_printf(out, "%*s%s", 2 * depth, "", depth ? "" : top_name);
    if (depth)
        write_name(path, out);
    size_t width = width_since(out, start);
    if (width > self->name_width && width <= WIDEST_NAMES)
        self->name_width = width;
    pad(out, start, self->name_width);
    start = out->size;
    mux_buffer_printf(out, "  %*" PRIu64, self->count_width, path->count);
    self->count_width = (int)(out->size - start) - 2;
    mux_buffer_printf(out, "  %-*s", path->sample_size ? TYPE_WIDTH + 2 : 0, type_name(path));
    if (path->sample_size)
        write_sample(path, out);
    mux_buffer_puts(out, path->seen & MUX_SEEN_MORE ? "  (some paths below are left out)\n" : "\n");
    for (int attributes = 1; attributes >= 0; attributes--)
        for (const mux_path *child = path->children; child; child = child->next)
            if (child->is_attribute == attributes)
                write_path(self, child, top_name, depth + 1);
}

void mux_write_report(const mux_paths *paths, bool has_query, mux_buffer *out) {
    table self = {out, strlen("path"), (int)strlen("count")};
    for (int round = 0; round < 2; round++) {
        out->size = 0;
        mux_buffer_printf(out, "%-*s  %*s  %-*s  sample\n", (int)self.name_width, "path",
                          self.count_width, "count", TYPE_WIDTH, "type");
        if (paths->xml.count)
            write_path(&self, &paths->xml, has_query ? "." : "/", 0);
        if (paths->json.count)
            write_path(&self, &paths->json, has_query ? "." : "/", 0);
    }
}
