/* The scanner's general path: it reads any markup of plain XML, one item at a time and with every
 * bound checked. The first pass has already checked the characters. */
#include "runtime/support/name.h"
#include "runtime/xml/scanner/scanner.h"
#include "runtime/xml/text/markup.h"

/* Each take_ function moves `at` past what it accepts. If the text runs out, `at` is left at
 * `end`. */
typedef struct reader {
    mux_xml_scanner *scanner;
    const char *start, *at, *end;
} reader;

static size_t offset_of(const reader *in, const char *at) {
    return (size_t)(at - in->scanner->text);
}

static mux_xml_verdict verdict_of(const reader *in, bool accepted) {
    return accepted ? MUX_XML_SCANNED : in->at == in->end ? MUX_XML_TRUNCATED : MUX_XML_REFUSED;
}

static inline bool take(reader *in, const char *word) {
    for (; *word; word++, in->at++)
        if (in->at == in->end || *in->at != *word)
            return false;
    return true;
}

static bool take_space(reader *in) {
    const char *from = in->at;
    in->at = mux_xml_skip_space(from, in->end);
    return in->at > from;
}

static inline bool take_through(reader *in, const char *closer) {
    size_t size = strlen(closer);
    char first = *closer;
    for (; (in->at = mux_xml_find(in->at, in->end, first, first, first, first)) < in->end; in->at++)
        if ((size_t)(in->end - in->at) >= size && memcmp(in->at, closer, size) == 0)
            return take(in, closer);
    return false;
}

/* The name's characters are checked later, when it is resolved. */
static mux_str take_name(reader *in) {
    mux_str name = mux_xml_name_before(in->at, in->end);
    in->at += name.size;
    return name;
}

/* CharRef = "&#" digit+ ";" | "&#x" hex+ ";" */
static bool take_character_number(reader *in) {
    uint32_t base = take(in, "x") ? 16 : 10, code = 0;
    for (; in->at < in->end && mux_xml_digit_value(*in->at) < base && code <= 0x10FFFF; in->at++)
        code = code * base + mux_xml_digit_value(*in->at);
    if (in->at == in->end || mux_xml_is_character(code))
        return take(in, ";");
    in->scanner->source.has_controls = true;
    return in->scanner->allows_controls && code && code < ' ' && take(in, ";");
}

/* BuiltIn = CharRef | "&" ( "lt" | "gt" | "amp" | "apos" | "quot" ) ";" */
static bool take_built_in_reference(reader *in) {
    if (++in->at == in->end)
        return false;
    switch (*in->at++) {
    case '#':
        return take_character_number(in);
    case 'l':
    case 'g':
        return take(in, "t;");
    case 'q':
        return take(in, "uot;");
    case 'a':
        return take(in, in->at < in->end && *in->at == 'm' ? "mp;" : "pos;");
    default:
        return false;
    }
}

/* Reference = BuiltIn | "&" Name ";" */
static bool take_reference(reader *in) {
    const char *name = in->at + 1;
    if (take_built_in_reference(in))
        return true;
    const mux_xml_entities *entities = in->scanner->source.entities;
    if (!entities || in->at == in->end)
        return false;
    in->at = name;
    return mux_xml_entity_text(entities, take_name(in)) && take(in, ";");
}

const char *mux_xml_check_reference(mux_xml_scanner *scanner, const char *at) {
    reader in = {scanner, at, at, scanner->limit};
    return at < in.end && take_reference(&in) ? in.at : NULL;
}

/* Attribute = Name S? "=" S? ( '"' ( [^<&"] | Reference )* '"' | "'" likewise "'" ) */
static bool take_attribute(reader *in, mux_xml_attribute *attribute) {
    attribute->name = take_name(in);
    take_space(in);
    if (!attribute->name.size || !take(in, "="))
        return false;
    take_space(in);
    if (!take(in, "\"") && !take(in, "'"))
        return false;
    const char *value = in->at, quote = value[-1];
    while ((in->at = mux_xml_find(in->at, in->end, quote, quote, '<', '&')) < in->end &&
           *in->at == '&')
        if (!take_reference(in))
            return false;
    attribute->value = mux_xml_span(value, in->at);
    return take(in, (char[]){quote, '\0'});
}

static void add_leaf(const reader *in, uint32_t label, const char *start, const char *end) {
    mux_tree_open(in->scanner->builder, label, offset_of(in, start));
    mux_tree_close(in->scanner->builder, offset_of(in, end));
}

/* Adds the text node before the current markup, if there is one. */
static void add_text(const reader *in) {
    const mux_xml_scanner *scanner = in->scanner;
    if ((scanner->view & MUX_TEXT) && !mux_xml_is_outside_root(scanner) &&
        (size_t)(in->start - scanner->text_start) > scanner->empty_text)
        add_leaf(in, scanner->text_label, scanner->text_start, in->start);
}

static bool close_element(const reader *in) {
    mux_xml_scanner *scanner = in->scanner;
    mux_tree_close(scanner->builder, offset_of(in, in->at));
    return mux_xml_unbind(&scanner->names, scanner->builder->depth, offset_of(in, in->at));
}

/* The two passes below read attributes that take_attribute has accepted. */
static bool bind_namespaces(const reader *in, const char *at) {
    mux_xml_scanner *scanner = in->scanner;
    for (mux_xml_attribute attribute; mux_xml_next_attribute(&at, &attribute);)
        if (mux_xml_declares_namespace(attribute.name) &&
            !mux_xml_bind(
                &scanner->names, attribute.name,
                mux_xml_decode_value(scanner->source.entities, attribute.value, &scanner->scratch),
                scanner->builder->depth + 1, offset_of(in, in->start)))
            return false;
    return !scanner->scratch.failed;
}

static bool add_attributes(const reader *in, const char *at) {
    mux_xml_scanner *scanner = in->scanner;
    mux_tree_builder *builder = scanner->view & MUX_ATTRIBUTE ? scanner->builder : NULL;
    mux_xml_name name;
    for (mux_xml_attribute attribute; mux_xml_next_attribute(&at, &attribute);) {
        if (scanner->has_token_lists &&
            !mux_xml_is_normalised(scanner->prolog, attribute.name, attribute.value))
            return false;
        if (mux_xml_declares_namespace(attribute.name))
            continue;
        if (!mux_xml_resolve(&scanner->names, MUX_ATTRIBUTE, attribute.name, builder, &name) ||
            !mux_xml_is_first_use(&scanner->names, name.expanded_name))
            return false;
        if (builder)
            add_leaf(in, name.label, attribute.name.data, at);
    }
    return true;
}

static bool open_element(const reader *in, mux_str name) {
    mux_xml_scanner *scanner = in->scanner;
    mux_tree_builder *builder = scanner->builder;
    mux_xml_name resolved;
    scanner->names.tag++;
    scanner->names.tag_offset = offset_of(in, in->start);
    if (!bind_namespaces(in, name.data + name.size) ||
        !mux_xml_resolve(&scanner->names, MUX_ELEMENT, name, builder, &resolved))
        return false;
    mux_tree_open(builder, resolved.label, offset_of(in, in->start));
    if (builder->failure)
        return false;
    builder->nodes.items[builder->nodes.count - 1].length = (uint32_t)name.size;
    scanner->has_root = true;
    return add_attributes(in, name.data + name.size);
}

/* STag = "<" Name ( S Attribute )* S? ( ">" | "/>" ) */
static mux_xml_verdict start_tag(reader *in) {
    mux_str name = take_name(in);
    size_t count = 0;
    mux_xml_attribute attribute;
    for (; take_space(in) && in->at < in->end && *in->at != '/' && *in->at != '>'; count++)
        if (!take_attribute(in, &attribute))
            return verdict_of(in, false);
    bool is_empty = take(in, "/");
    if (!take(in, ">"))
        return verdict_of(in, false);
    in->scanner->has_too_many_attributes = count > MUX_XML_MAX_ATTRIBUTES;
    if (in->scanner->has_too_many_attributes || name.size > INT32_MAX ||
        (in->scanner->has_root && mux_xml_is_outside_root(in->scanner)))
        return MUX_XML_REFUSED;
    add_text(in);
    return open_element(in, name) && (!is_empty || close_element(in)) ? MUX_XML_SCANNED
                                                                      : MUX_XML_REFUSED;
}

/* ETag = "</" Name S? ">" */
static mux_xml_verdict end_tag(reader *in) {
    mux_xml_scanner *scanner = in->scanner;
    const mux_tree_builder *builder = scanner->builder;
    mux_str name = take_name(in);
    take_space(in);
    if (!take(in, ">"))
        return verdict_of(in, false);
    if (mux_xml_is_outside_root(scanner))
        return MUX_XML_REFUSED;
    add_text(in);
    if (builder->depth == scanner->base_depth) {
        mux_xml_stray stray = {offset_of(in, in->start), offset_of(in, in->at),
                               (uint32_t)builder->nodes.count};
        scanner->scratch.failed |= !MUX_PUSH(scanner->strays, stray);
        return scanner->scratch.failed ? MUX_XML_REFUSED : MUX_XML_SCANNED;
    }
    const mux_node_record *open =
        &builder->nodes.items[builder->levels.items[builder->depth - 1].node];
    mux_str expected = {scanner->text + mux_record_start(open) + 1, open->length};
    return mux_str_equal(name, expected) && close_element(in) ? MUX_XML_SCANNED : MUX_XML_REFUSED;
}

/* Comment = "<!--" ( Char* without "--" ) "-->" */
static bool comment(reader *in) {
    if (!take(in, "-") || !take_through(in, "--") || !take(in, ">"))
        return false;
    add_text(in);
    if (in->scanner->view & MUX_COMMENT)
        add_leaf(in, in->scanner->comment_label, in->start, in->at);
    return true;
}

/* PI = "<?" Name ( S Char* )? "?>", where the name has no colon and is not "xml" in any case */
static bool instruction(reader *in) {
    mux_str name = take_name(in);
    bool is_reserved = name.size == 3 && (name.data[0] | 0x20) == 'x' &&
                       (name.data[1] | 0x20) == 'm' && (name.data[2] | 0x20) == 'l';
    if (!name.size || is_reserved || mux_name_size(name, 0) != name.size ||
        !(take_space(in) ? take_through(in, "?>") : take(in, "?>")))
        return false;
    add_text(in);
    if (in->scanner->view & MUX_INSTRUCTION) {
        mux_label label = {MUX_INSTRUCTION, name, name, {"", 0}, false};
        add_leaf(in, mux_tree_intern(in->scanner->builder, &label), in->start, in->at);
    }
    return true;
}

/* CDSect = "<![CDATA[" Char* "]]>" */
static bool cdata(reader *in) {
    if (mux_xml_is_outside_root(in->scanner) || !take(in, "CDATA[") || !take_through(in, "]]>"))
        return false;
    if (in->at - in->start == MUX_XML_CDATA_OPEN + 3)
        in->scanner->empty_text += MUX_XML_CDATA_OPEN + 3;
    return true;
}

/* Jumps over the DOCTYPE that mux_xml_read_prolog has already checked. */
static bool doctype(reader *in) {
    const mux_xml_prolog *prolog = in->scanner->prolog;
    size_t start = in->scanner->document_start;
    if (!prolog || !prolog->doctype_end || prolog->has_broken_doctype ||
        offset_of(in, in->start) != start + prolog->doctype_start)
        return false;
    in->at = in->scanner->text + start + prolog->doctype_end;
    return true;
}

void mux_xml_chain_document(mux_xml_scanner *scanner) {
    const char *next = mux_xml_skip_space(scanner->cursor, scanner->end);
    size_t start = (size_t)(next - scanner->text), size = mux_xml_prolog_size(scanner->prolog);
    if (start >= scanner->chain_end || (size_t)(scanner->end - next) <= size ||
        memcmp(next, scanner->text + scanner->document_start, size) != 0 ||
        !mux_xml_starts_element(next + size, scanner->end))
        return;
    mux_tree_close(scanner->builder, start);
    mux_tree_open(scanner->builder, scanner->document_label, start);
    scanner->document_start = start;
    scanner->has_root = false;
    scanner->cursor = scanner->text_start = next + scanner->prolog->start;
}

mux_xml_verdict mux_xml_scan_mark(mux_xml_scanner *scanner, const char *at) {
    reader in = {scanner, at, at, scanner->end};
    if (mux_xml_is_outside_root(scanner) &&
        (*at != '<' || mux_xml_skip_space(scanner->cursor, at) != at))
        return MUX_XML_REFUSED;
    if (*at == '&')
        return verdict_of(&in, take_reference(&in));
    if (*at == ']')
        return take(&in, "]]>") ? MUX_XML_REFUSED : verdict_of(&in, in.at < in.end);
    in.at++;
    bool is_cdata = false;
    mux_xml_verdict verdict;
    if (take(&in, "/"))
        verdict = end_tag(&in);
    else if (take(&in, "?"))
        verdict = verdict_of(&in, instruction(&in));
    else if (!take(&in, "!"))
        verdict = start_tag(&in);
    else if ((is_cdata = take(&in, "[")))
        verdict = verdict_of(&in, cdata(&in));
    else
        verdict = verdict_of(&in, take(&in, "-") ? comment(&in) : doctype(&in));
    if (verdict != MUX_XML_SCANNED)
        return verdict;
    scanner->cursor = in.at;
    if (!is_cdata) {
        scanner->text_start = in.at;
        scanner->empty_text = 0;
    }
    return verdict;
}
