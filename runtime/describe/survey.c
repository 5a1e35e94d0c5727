#include "runtime/describe/survey.h"

#include "runtime/tree/syntax.h"
#include "runtime/xml/text/markup.h"
#include "runtime/xml/text/source.h"

static mux_path *innermost(const mux_survey *self) {
    return self->depth && self->depth <= MUX_DEEPEST_PATH ? self->open[self->depth - 1] : NULL;
}

static void add_value(mux_survey *self, mux_str text, unsigned misfits) {
    mux_path_add_value(innermost(self), text, misfits, &self->trial);
}

static void open_top(mux_survey *self, mux_path *top) {
    top->count++;
    self->open[0] = top;
    self->depth = 1;
    self->text_size = self->text_is_cut = 0;
}

static void open_child(mux_survey *self, mux_str name) {
    mux_path *parent = innermost(self);
    if (self->depth < MUX_DEEPEST_PATH)
        self->open[self->depth] =
            parent ? mux_paths_count_child(&self->paths, parent, name, false) : NULL;
    else if (parent)
        parent->seen |= MUX_SEEN_MORE;
    self->depth++;
}

/* Adds what has been decoded into the scratch. */
static void keep_text(mux_survey *self) {
    for (size_t at = 0; at < self->scratch.size && !self->text_is_cut; at++) {
        char byte = self->scratch.data[at];
        if (self->text_size == sizeof self->text)
            self->text_is_cut = !mux_is_blank(byte);
        else if (self->text_size || !mux_is_blank(byte))
            self->text[self->text_size++] = byte;
    }
}

static void end_text(mux_survey *self) {
    add_value(self, (mux_str){self->text, self->text_size},
              self->text_is_cut ? MUX_MISFITS_ALL : 0);
    self->text_size = self->text_is_cut = 0;
}

static void open_element(mux_survey *self, mux_str name) {
    end_text(self);
    if (innermost(self))
        innermost(self)->seen |= MUX_SEEN_PARENT;
    open_child(self, name);
}

static void close_element(mux_survey *self) {
    end_text(self);
    self->depth--;
}

static void add_attribute(mux_survey *self, mux_str name, mux_str value) {
    if (innermost(self))
        mux_path_add_value(mux_paths_count_child(&self->paths, innermost(self), name, true), value,
                           0, &self->trial);
}

/* A part of an XML document may end inside any element, so it comes as markup, not as nodes. The
 * scanner has checked the markup. */

static void read_content(mux_survey *self, const mux_xml_entities *entities, mux_str content) {
    self->scratch.size = 0;
    if (content.size && !self->text_is_cut)
        mux_xml_append_text(entities, content, &self->scratch);
    keep_text(self);
}

static void read_start_tag(mux_survey *self, const mux_xml_entities *entities, const char *tag) {
    mux_str name = mux_xml_name_at(tag + 1);
    open_element(self, name);
    const char *at = name.data + name.size;
    for (mux_xml_attribute found; mux_xml_next_attribute(&at, &found);)
        if (!mux_xml_declares_namespace(found.name))
            add_attribute(self, found.name,
                          mux_xml_decode_value(entities, found.value, &self->scratch));
}

static void read_markup(mux_survey *self, const mux_xml_entities *entities, mux_str text) {
    const char *at = text.data, *end = at + text.size, *content = at;
    for (const char *tag; at < end && (tag = memchr(at, '<', (size_t)(end - at)));) {
        at = mux_xml_skip_markup(tag, end);
        if (tag[1] == '!' || tag[1] == '?')
            continue;
        read_content(self, entities, mux_xml_span(content, tag));
        if (tag[1] != '/')
            read_start_tag(self, entities, tag);
        if (tag[1] == '/' || at[-2] == '/')
            close_element(self);
        content = at;
    }
    read_content(self, entities, mux_xml_span(content, end));
}

/* Whole elements of XML and HTML are read from their nodes. */

/* Adds the text from `*at` up to `to`, where an element starts or ends, and moves `*at` there. */
static void read_text(mux_survey *self, const mux_tree *tree, uint32_t within, size_t *at,
                      size_t to) {
    self->scratch.size = 0;
    if (mux_tree_label(tree, within)->kind == MUX_ELEMENT)
        tree->syntax->append_text(tree, *at, to, &self->scratch);
    keep_text(self);
    *at = to;
}

static void read_attributes(mux_survey *self, const mux_tree *tree, uint32_t node) {
    const mux_name_test any = {.kinds = MUX_ATTRIBUTE, .match = MUX_NAME_ANY};
    mux_attribute found;
    for (size_t cursor = 0;
         tree->syntax->next_attribute(tree, node, &any, &cursor, &self->scratch, &found);)
        add_attribute(self, found.label.name, found.value);
}

static void read_top_element(mux_survey *self, const mux_tree *tree, uint32_t node) {
    open_top(self, &self->paths.xml);
    read_attributes(self, tree, node);
    size_t at = mux_tree_start(tree, node);
    for (uint32_t next = node + 1;; next++) {
        bool is_node = next < tree->node_count;
        if (is_node && !(mux_tree_label(tree, next)->kind & MUX_VIEW_BASE))
            continue;
        for (; !is_node || node != mux_tree_parent(tree, next);
             node = mux_tree_parent(tree, node)) {
            read_text(self, tree, node, &at, mux_tree_end(tree, node));
            close_element(self);
            if (!self->depth)
                return;
        }
        read_text(self, tree, node, &at, mux_tree_start(tree, next));
        open_element(self, mux_tree_label(tree, next)->name);
        read_attributes(self, tree, node = next);
    }
}

static void read_xml(mux_survey *self, const mux_tree_batch *batch) {
    const mux_tree *tree = batch->tree;
    if (batch->part.markup.size) {
        if (!batch->part.open_before)
            open_top(self, &self->paths.xml);
        read_markup(self, mux_xml_entities_of(tree), batch->part.markup);
    }
    for (uint32_t i = 0; i < tree->root_count; i++)
        read_top_element(self, tree, tree->levels.order[i]);
}

/* JSON is read from its nodes too. A part of a document starts with copies of its ancestors. */

static void read_value(mux_survey *self, const mux_tree *tree, uint32_t node) {
    if (!innermost(self))
        return;
    size_t start = mux_tree_start(tree, node);
    const char *first = start < mux_tree_end(tree, node)          ? tree->text.data + start
                        : mux_tree_label(tree, node + 1)->unnamed ? "[" /* it has been cut */
                                                                  : "{";
    unsigned seen = *first == '['   ? MUX_SEEN_ARRAY
                    : *first == '{' ? MUX_SEEN_OBJECT
                    : *first == 'n' ? MUX_SEEN_NULL
                                    : MUX_SEEN_VALUE;
    mux_path *path = innermost(self);
    path->seen |= seen;
    if (*first == '"')
        path->misfits |= MUX_MISFITS_OF_JSON_STRING;
    if (seen == MUX_SEEN_VALUE)
        add_value(self, tree->syntax->string_value(tree, node, &self->scratch), 0);
}

/* Reads from `node`, the innermost open one, to the end of its top. Returns the node after it. */
static uint32_t read_values(mux_survey *self, const mux_tree *tree, uint32_t node) {
    uint32_t next = node + 1;
    for (; next < tree->node_count; next++) {
        const mux_label *label = mux_tree_label(tree, next);
        if (label->kind != MUX_ELEMENT)
            continue;
        for (; node != mux_tree_parent(tree, next); node = mux_tree_parent(tree, node))
            if (!--self->depth)
                return next;
        open_child(self, label->unnamed     ? (mux_str){0}
                         : label->name.size ? label->name
                                            : mux_str_of(""));
        read_value(self, tree, node = next);
    }
    return next;
}

static uint32_t read_top_value(mux_survey *self, const mux_tree *tree, uint32_t node) {
    open_top(self, &self->paths.json);
    read_value(self, tree, node);
    return read_values(self, tree, node);
}

static void read_json(mux_survey *self, const mux_tree_batch *batch) {
    self->depth = batch->part.open_before;
    uint32_t node = self->depth ? read_values(self, batch->tree, (uint32_t)self->depth - 1) : 0;
    while (node < batch->tree->node_count)
        node = read_top_value(self, batch->tree, node);
}

static bool is_json(const mux_tree *tree) {
    return tree->syntax->format == MUX_FORMAT_JSON;
}

void mux_survey_batch(mux_survey *survey, const mux_tree_batch *batch) {
    if (batch->tree->node_count || batch->part.markup.size)
        (is_json(batch->tree) ? read_json : read_xml)(survey, batch);
}

void mux_survey_value(mux_survey *survey, mux_str text) {
    open_top(survey, &survey->paths.xml);
    add_value(survey, text, 0);
}

void mux_survey_match(mux_survey *survey, const mux_tree *tree, uint32_t node) {
    if (!(mux_tree_label(tree, node)->kind & MUX_VIEW_BASE))
        mux_survey_value(survey, tree->syntax->string_value(tree, node, &survey->scratch));
    else if (is_json(tree))
        read_top_value(survey, tree, node);
    else
        read_top_element(survey, tree, node);
}

bool mux_survey_has_failed(const mux_survey *survey) {
    return survey->paths.failed || survey->scratch.failed || survey->trial.values.failed;
}

void mux_survey_free(mux_survey *survey) {
    mux_paths_free(&survey->paths);
    mux_buffer_free(&survey->scratch);
    mux_column_free(&survey->trial);
}
