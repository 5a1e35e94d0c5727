#include "runtime/xml/libxml/prolog.h"

#include <strings.h>

#include "runtime/support/name.h"
#include "runtime/xml/libxml/parser.h"
#include "runtime/xml/text/markup.h"

static bool take(mux_str *rest, const char *word) {
    size_t size = strlen(word);
    bool found = rest->size >= size && memcmp(rest->data, word, size) == 0;
    if (found)
        *rest = (mux_str){rest->data + size, rest->size - size};
    return found;
}

static void move_to(mux_str *rest, const char *at) {
    *rest = mux_xml_span(at, rest->data + rest->size);
}

static bool take_space(mux_str *rest) {
    size_t before = rest->size;
    move_to(rest, mux_xml_skip_space(rest->data, rest->data + rest->size));
    return rest->size < before;
}

static bool take_through(mux_str *rest, const char *closer) {
    const char *found = memmem(rest->data, rest->size, closer, strlen(closer));
    move_to(rest, found ? found + strlen(closer) : rest->data + rest->size);
    return found;
}

static bool take_literal(mux_str *rest, mux_str *value) {
    const char *quote = take(rest, "\"") ? "\"" : take(rest, "'") ? "'" : NULL;
    const char *start = rest->data;
    if (!quote || !take_through(rest, quote))
        return false;
    *value = mux_xml_span(start, rest->data - 1);
    return true;
}

/* Setting = S name S? "=" S? Literal */
static bool take_setting(mux_str *rest, const char *name, mux_str *value) {
    mux_str after = *rest;
    if (!take_space(&after) || !take(&after, name))
        return false;
    take_space(&after);
    if (!take(&after, "="))
        return false;
    take_space(&after);
    if (!take_literal(&after, value))
        return false;
    *rest = after;
    return true;
}

static bool has_only(mux_str text, const char *punctuation) {
    for (size_t at = 0; at < text.size; at++) {
        char byte = text.data[at];
        if (!((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') && !(byte >= '0' && byte <= '9') &&
            !(byte && strchr(punctuation, byte)))
            return false;
    }
    return true;
}

/* EncName = [A-Za-z] ( [A-Za-z0-9._] | "-" )* */
static bool is_encoding_name(mux_str name) {
    return name.size && (*name.data | 0x20) >= 'a' && (*name.data | 0x20) <= 'z' &&
           has_only(name, "._-");
}

mux_str mux_xml_declared_encoding(mux_str bytes) {
    mux_str value;
    take_space(&bytes);
    if (!take(&bytes, "<?xml"))
        return mux_str_of("");
    take_setting(&bytes, "version", &value);
    return take_setting(&bytes, "encoding", &value) && is_encoding_name(value) ? value
                                                                               : mux_str_of("");
}

static bool begins_like(mux_str name, const char *start) {
    return name.size >= strlen(start) && strncasecmp(name.data, start, strlen(start)) == 0;
}

static bool is_wide(mux_str name) {
    return begins_like(name, "UTF-16") || begins_like(name, "UTF16") || begins_like(name, "UTF-32");
}

bool mux_xml_is_mislabelled(mux_str bytes) {
    return is_wide(mux_xml_declared_encoding(bytes));
}

mux_xml_skim mux_xml_skim_for(mux_str bytes) {
    mux_str name = mux_xml_declared_encoding(bytes);
    mux_xml_skim skim = mux_xml_start_skim(bytes);
    /* "Lo" is how "<?" looks in EBCDIC. */
    skim.is_lost = begins_like(name, "ISO-2022") || begins_like(name, "UTF-7") ||
                   begins_like(name, "HZ") || begins_like(name, "JOHAB") || take(&bytes, "Lo");
    return skim;
}

bool mux_xml_is_version_1_1(mux_str bytes) {
    char narrow[128];
    mux_xml_skim skim = mux_xml_start_skim(bytes);
    mux_str opening = {narrow, 0}, version;
    for (size_t at = 0; at < bytes.size && opening.size < sizeof narrow; at += skim.unit) {
        char byte = mux_xml_ascii_at(&skim, bytes, at);
        if (opening.size || byte == '<')
            narrow[opening.size++] = byte;
    }
    return take(&opening, "<?xml") && take_setting(&opening, "version", &version) &&
           mux_str_is(version, "1.1");
}

/* XMLDecl = "<?xml" version encoding? standalone? S? "?>"
 * After a byte-order mark, the encoding that it names does not count. */
static bool is_plain_declaration(mux_str rest, bool has_mark, bool is_lenient,
                                 mux_xml_prolog *prolog) {
    mux_str value;
    if (!take_setting(&rest, "version", &value) ||
        !(mux_str_is(value, "1.0") || mux_str_is(value, "1.1")))
        return false;
    prolog->needs_leniency |= mux_str_is(value, "1.1");
    prolog->allows_controls = is_lenient && mux_str_is(value, "1.1");
    bool has_encoding = take_setting(&rest, "encoding", &value);
    bool is_mislabelled = has_encoding && is_lenient && is_wide(value);
    prolog->needs_leniency |= is_mislabelled;
    if ((has_encoding &&
         !(has_mark || is_mislabelled ? is_encoding_name(value)
                                      : mux_xml_charset_named(value, &prolog->charset))) ||
        (take_setting(&rest, "standalone", &value) && !mux_str_is(value, "yes") &&
         !mux_str_is(value, "no")))
        return false;
    take_space(&rest);
    return take(&rest, "?>");
}

static bool take_comment_or_instruction(mux_str *rest) {
    if (take(rest, "<!--"))
        take_through(rest, "-->");
    else if (take(rest, "<?"))
        take_through(rest, "?>");
    else
        return false;
    return true;
}

/* Finds the end of a DOCTYPE that is well formed; libxml2 says whether it is. */
static bool skip_doctype(mux_str *rest) {
    mux_str literal;
    for (bool in_subset = false; rest->size;) {
        char byte = *rest->data;
        if (byte == '"' || byte == '\'') {
            take_literal(rest, &literal);
        } else if (byte != '<' || !take_comment_or_instruction(rest)) {
            move_to(rest, rest->data + 1);
            in_subset = byte == '[' || (in_subset && byte != ']');
            if (byte == '>' && !in_subset)
                return true;
        }
    }
    return false;
}

/* Many small files have no more than this, and need not each start libxml2:
 *   "<!DOCTYPE" S Name ( S ( "SYSTEM" | "PUBLIC" S Literal ) S Literal )? S?
 *   ( "[" S? "]" S? )? ">" */
static bool is_bare_doctype(mux_str rest) {
    mux_str literal;
    if (!take(&rest, "<!DOCTYPE") || !take_space(&rest) || !mux_name_size(rest, 0))
        return false;
    move_to(&rest, rest.data + mux_name_size(rest, 0));
    take_space(&rest);
    int literals = take(&rest, "SYSTEM") ? 1 : take(&rest, "PUBLIC") ? 2 : 0;
    while (literals--)
        if (!take_space(&rest) || !take_literal(&rest, &literal) || !has_only(literal, " +-./:_"))
            return false;
    take_space(&rest);
    if (take(&rest, "[")) {
        take_space(&rest);
        if (!take(&rest, "]"))
            return false;
        take_space(&rest);
    }
    return take(&rest, ">");
}

typedef struct inspection {
    mux_libxml run;
    mux_xml_prolog *prolog;
    bool changes_content, has_other_entities;
} inspection;

static void declare_attribute(void *parser, const xmlChar *element, const xmlChar *name, int type,
                              int presence, const xmlChar *default_value, xmlEnumeration *choices) {
    (void)element;
    (void)presence;
    inspection *found = mux_libxml_of(parser)->user;
    mux_str key = mux_str_of((const char *)name);
    if (default_value ||
        (type != XML_ATTRIBUTE_CDATA &&
         mux_intern_add(&found->prolog->token_lists, key.data, key.size) == MUX_NONE))
        found->changes_content = true;
    xmlFreeEnumeration(choices);
}

/* Such text means the same in content and in attributes, and cannot reach the expansion limit. */
static bool is_short_and_plain(mux_str name, mux_str text) {
    for (size_t at = 0; at < text.size; at++)
        if ((unsigned char)text.data[at] < ' ' || strchr("<&]", text.data[at]))
            return false;
    return text.size &&
           MUX_XML_REFERENCE_COST + text.size <= MUX_XML_EXPANSION_FACTOR * (name.size + 2);
}

static bool add_entity(mux_xml_entities *entities, mux_str name, mux_str text) {
    mux_str copy = mux_arena_str(&entities->copies, text);
    return !entities->copies.failed && MUX_RESERVE(entities->texts, 1) &&
           mux_intern_add(&entities->names, name.data, name.size) != MUX_NONE &&
           MUX_PUSH(entities->texts, copy);
}

static void classify_entity(void *declaration, void *context, const xmlChar *name) {
    inspection *found = context;
    if (xmlGetPredefinedEntity(name) || xmlStrchr(name, ':') ||
        xmlGetDocEntity(found->run.parser->myDoc, name) != declaration)
        return; /* predefined, overridden, or hidden from a standalone document */
    const xmlEntity *entity = declaration;
    bool is_internal = entity->etype == XML_INTERNAL_GENERAL_ENTITY && entity->content;
    mux_str key = mux_str_of((const char *)name);
    mux_str text = mux_str_of(is_internal ? (const char *)entity->content : "");
    found->has_other_entities |=
        mux_intern_add(&found->prolog->declared, key.data, key.size) == MUX_NONE ||
        !is_short_and_plain(key, text) || !add_entity(&found->prolog->entities, key, text);
}

static void classify_entities(void *parser) {
    const xmlDoc *document = ((xmlParserCtxt *)parser)->myDoc;
    const xmlDtd *subsets[] = {document ? document->intSubset : NULL,
                               document ? document->extSubset : NULL};
    for (size_t i = 0; i < MUX_COUNT_OF(subsets); i++)
        if (subsets[i])
            xmlHashScan(subsets[i]->entities, classify_entity, mux_libxml_of(parser)->user);
}

static bool pull_empty_root(void *context, mux_str *bytes, mux_error *error) {
    (void)error;
    bool *done = context;
    *bytes = mux_str_of(*done ? "" : "<a/>");
    *done = true;
    return true;
}

/* Has libxml2 parse `opening`, the document up to the end of its DOCTYPE, with an empty root. */
static mux_xml_prolog_kind inspect_dtd(mux_str opening, const mux_load_options *options,
                                       mux_xml_prolog *prolog) {
    static const xmlSAXHandler handlers = {.attributeDecl = declare_attribute,
                                           .endDocument = classify_entities};
    bool done = false;
    inspection found = {.run = {options, opening, pull_empty_root, &done, .user = &found},
                        .prolog = prolog};
    mux_error error;
    bool is_sound = mux_libxml_parse(&found.run, &handlers, &error);
    prolog->has_broken_doctype = !is_sound && options->recovers && error.code != MUX_ERROR_MEMORY;
    if (!is_sound || found.changes_content)
        return MUX_XML_NOT_PLAIN;
    return found.has_other_entities || prolog->token_lists.keys.count ? MUX_XML_PLAIN_SO_FAR
                                                                      : MUX_XML_PLAIN;
}

/* For a DOCTYPE whose quotes cannot be trusted: moves past the first "]>" before a start tag. */
static bool skip_broken_doctype(mux_str *rest) {
    for (mux_str after = *rest; take_through(&after, "]");) {
        take_space(&after);
        if (take(&after, ">") && mux_xml_starts_element(after.data, after.data + after.size)) {
            *rest = after;
            return true;
        }
    }
    return false;
}

static void skip_misc(mux_str *rest) {
    while (take_space(rest) || take_comment_or_instruction(rest))
        continue;
}

/* Cuts the text at the first sign of content or another document, which a broken DTD must not
 * hide. */
static mux_str before_content(mux_str doctype) {
    static const char *const signs[] = {"</", "/>", "<![CDATA[", "<!DOCTYPE"};
    for (size_t at = 1; at < doctype.size; at++)
        for (size_t i = 0; i < MUX_COUNT_OF(signs); i++)
            if (take(&(mux_str){doctype.data + at, doctype.size - at}, signs[i]))
                return (mux_str){doctype.data, at + 1};
    return doctype;
}

/* `rest` starts where the DOCTYPE seems to end by its quotes, and is moved to its real end. */
static mux_xml_prolog_kind find_broken_end(mux_str doctype, mux_str *rest) {
    mux_str range = before_content(doctype), next = *rest;
    skip_misc(&next);
    if (rest->data < range.data + range.size &&
        mux_xml_starts_element(next.data, next.data + next.size))
        return MUX_XML_PLAIN;
    if (range.size == doctype.size)
        return MUX_XML_UNFINISHED;
    if (!skip_broken_doctype(&range))
        return MUX_XML_NOT_PLAIN;
    *rest = mux_xml_span(range.data, doctype.data + doctype.size);
    return MUX_XML_PLAIN;
}

static void forget_dtd(mux_xml_prolog *prolog) {
    mux_intern_free(&prolog->declared);
    mux_intern_free(&prolog->token_lists);
    mux_xml_entities_free(&prolog->entities);
    prolog->declared = prolog->token_lists = (mux_intern){0};
}

/* `doctype` is the tail of `bytes` that starts with "<!DOCTYPE". */
static mux_xml_prolog_kind read_doctype(mux_str bytes, mux_str doctype,
                                        const mux_load_options *options, mux_xml_prolog *prolog) {
    mux_str rest = {doctype.data + strlen("<!DOCTYPE"), doctype.size - strlen("<!DOCTYPE")};
    mux_xml_prolog_kind kind = MUX_XML_PLAIN;
    bool has_end = skip_doctype(&rest);
    if (!has_end && !options->recovers)
        return MUX_XML_UNFINISHED;
    prolog->doctype_start = bytes.size - doctype.size;
    prolog->has_broken_doctype = !has_end;
    mux_str opening = mux_xml_span(bytes.data, rest.data);
    if (has_end && (options->load_dtd || !is_bare_doctype(doctype)))
        kind = inspect_dtd(opening, options, prolog);
    if (prolog->has_broken_doctype) {
        forget_dtd(prolog);
        kind = find_broken_end(doctype, &rest);
        prolog->has_broken_doctype = kind == MUX_XML_PLAIN;
        if (kind != MUX_XML_PLAIN)
            return kind;
    }
    opening.size = prolog->doctype_end = bytes.size - rest.size;
    skip_misc(&rest);
    prolog->root = bytes.size - rest.size;
    return mux_xml_reads_as_utf8(&prolog->charset, opening) ? kind : MUX_XML_NOT_PLAIN;
}

/* prolog = XMLDecl? Misc* ( doctypedecl Misc* )? */
mux_xml_prolog_kind mux_xml_read_prolog(mux_str bytes, const mux_load_options *options,
                                        mux_xml_prolog *prolog) {
    mux_xml_prolog_free(prolog);
    mux_str rest = bytes;
    bool has_mark = take(&rest, "\xEF\xBB\xBF");
    prolog->needs_leniency = options->is_lenient && take_space(&rest);
    if (rest.size > 5 && mux_is_blank(rest.data[5]) && take(&rest, "<?xml")) {
        const char *settings = rest.data;
        if (!take_through(&rest, "?>"))
            return MUX_XML_UNFINISHED;
        if (!is_plain_declaration(mux_xml_span(settings, rest.data), has_mark, options->is_lenient,
                                  prolog))
            return MUX_XML_NOT_PLAIN;
    }
    prolog->start = bytes.size - rest.size;
    skip_misc(&rest);
    prolog->root = bytes.size - rest.size;
    if (rest.size < 3 || (rest.size < 9 && rest.data[1] == '!'))
        return MUX_XML_UNFINISHED;
    mux_str doctype = rest;
    prolog->is_readable = rest.data[0] == '<' && rest.data[1];
    if (take(&rest, "<!DOCTYPE"))
        return read_doctype(bytes, doctype, options, prolog);
    return prolog->is_readable ? MUX_XML_PLAIN : MUX_XML_NOT_PLAIN;
}

void mux_xml_prolog_free(mux_xml_prolog *prolog) {
    if (prolog->doctype_end)
        forget_dtd(prolog);
    *prolog = (mux_xml_prolog){0};
}

bool mux_xml_is_normalised(const mux_xml_prolog *prolog, mux_str name, mux_str value) {
    bool after_blank = true, is_tidy = true;
    for (size_t at = 0; at < value.size && is_tidy; at++) {
        bool is_blank = mux_xml_is_space_unchecked(value.data[at]);
        is_tidy = value.data[at] != '&' && !(is_blank && (after_blank || at + 1 == value.size));
        after_blank = is_blank;
    }
    return is_tidy || mux_intern_find(&prolog->token_lists, name.data, name.size) == MUX_NONE;
}
