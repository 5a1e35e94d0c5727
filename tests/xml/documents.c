#include "tests/xml/documents.h"

#include <stdlib.h>

#include "runtime/support/utf8.h"

static const char *const names[] = {"r",
                                    "r",
                                    "r",
                                    "a",
                                    "b",
                                    "rr",
                                    "p:r",
                                    "q:b",
                                    "é",
                                    "名前",
                                    "_a.b-1",
                                    "fifteen_letters",
                                    "sixteen__letters",
                                    "seventeen_letters",
                                    "a_name_of_thirty_one_characters",
                                    "a_name_of_thirty_two__characters",
                                    "a_name_that_is_longer_than_any_key_of_the_cache"};
static const char *const attributes[] = {"id",
                                         "k",
                                         "p:k",
                                         "q:j",
                                         "xml:lang",
                                         "ü",
                                         "xmlnsx",
                                         "an_attribute_name",
                                         "an_attribute_name_of_many_many_letters"};
static const char *const declarations[] = {" xmlns='urn:d'", " xmlns=''", " xmlns:p='urn:other'",
                                           " xmlns:q=\"urn:&#112;\"",
                                           " xmlns:p='urn:p' xmlns:n='urn:n'"};
static const char *const characters[] = {
    "x",
    "some words ",
    " ",
    "\n",
    "\r\n",
    "\r",
    "\t",
    ">",
    "] ]",
    "é",
    "亜",
    "😀",
    "\xEF\xBF\xBD",
    "&amp;",
    "&lt;r>",
    "&gt;",
    "&quot;",
    "&apos;",
    "&#10;",
    "&#xD;",
    "&#x1F600;",
    "/>",
    "=",
    "a longer run of text that fills more than one lane of the scanner"};
static const char *const asides[] = {"<!---->", "<!-- <r> -\r\n</r>& -->", "<?p?>", "<?p  ?>",
                                     "<?xml-p\n<r/></r> ? >?>"};
static const char *const sections[] = {"<![CDATA[]]>", "<![CDATA[</r><r>&]]]>",
                                       "<![CDATA[\r\n]>]]>"};
static const char *const blanks[] = {"", "", "", "", "", "", " ", "\n  ", "\r\n"};

typedef struct writer {
    rng *random;
    mux_buffer *out;
    size_t limit;
    const char *extra;
} writer;

#define PUT_ONE(to, array) mux_buffer_puts((to)->out, RNG_PICK((to)->random, array))

static void put_characters(writer *to) {
    for (uint32_t count = rng_below(to->random, 4); count--;)
        PUT_ONE(to, characters);
}

static void put_attributes(writer *to) {
    for (size_t i = rng_below(to->random, 16); i < MUX_COUNT_OF(attributes);
         i += 1 + rng_below(to->random, 6)) {
        bool is_double = rng_chance(to->random, 70);
        mux_buffer_printf(to->out, "%s %s%s=%s%s", RNG_PICK(to->random, blanks), attributes[i],
                          rng_chance(to->random, 5) ? " " : "",
                          rng_chance(to->random, 5) ? "\n" : "", is_double ? "\"" : "'");
        put_characters(to);
        if (rng_chance(to->random, 10))
            mux_buffer_puts(to->out, is_double ? "']]>" : "\"");
        mux_buffer_put(to->out, is_double ? '"' : '\'');
    }
}

static void put_element(writer *to, unsigned depth) {
    const char *name = depth || rng_chance(to->random, 10) ? RNG_PICK(to->random, names) : "top";
    mux_buffer_printf(to->out, "<%s", name);
    put_attributes(to);
    if (!depth)
        mux_buffer_puts(to->out, " xmlns:p='urn:p' xmlns:q='urn:q'");
    else if (rng_chance(to->random, 8))
        PUT_ONE(to, declarations);
    PUT_ONE(to, blanks);
    if (depth && rng_chance(to->random, 25)) {
        mux_buffer_puts(to->out, "/>");
        return;
    }
    mux_buffer_put(to->out, '>');
    while (to->out->size < to->limit && (!depth || rng_chance(to->random, 80 - 7 * depth))) {
        uint32_t choice = rng_below(to->random, 20);
        if (choice < 10 && depth < 8)
            put_element(to, depth + 1);
        else if (choice < 16)
            put_characters(to);
        else if (choice == 16)
            mux_buffer_puts(to->out, to->extra);
        else if (choice == 17)
            PUT_ONE(to, sections);
        else
            PUT_ONE(to, asides);
    }
    mux_buffer_printf(to->out, "</%s%s>", name, RNG_PICK(to->random, blanks));
}

static void put_outside(writer *to) {
    for (PUT_ONE(to, blanks); rng_chance(to->random, 30); PUT_ONE(to, blanks))
        PUT_ONE(to, asides);
}

void random_document(rng *random, size_t size, const char *doctype, const char *extra,
                     mux_buffer *out) {
    static const char *const starts[] = {"", "", "\xEF\xBB\xBF", "<?xml version='1.0'?>",
                                         "<?xml version=\"1.0\"\nstandalone='no' ?>"};
    writer to = {random, out, out->size + size, extra};
    PUT_ONE(&to, starts);
    put_outside(&to);
    mux_buffer_puts(out, doctype);
    put_outside(&to);
    put_element(&to, 0);
    put_outside(&to);
}

void save_as_code_page(mux_buffer *document) {
    mux_str text = mux_buffer_str(document);
    size_t at = memcmp(text.data, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    if (memcmp(text.data, "<?xml ", 6) == 0)
        at = (size_t)((const char *)memchr(text.data, '>', text.size) + 1 - text.data);
    mux_buffer saved = {0};
    mux_buffer_puts(&saved, "<?xml version='1.0' encoding='windows-1252'?>");
    for (uint32_t character; at < text.size;) {
        at += mux_decode_character(text, at, &character);
        mux_buffer_put(&saved, (char)(character < 0x100 ? character : 0x80));
    }
    mux_buffer_free(document);
    *document = saved;
}

void mutate_document(rng *random, mux_buffer *document) {
    static const char *const insertions[] = {"",
                                             "",
                                             "<",
                                             ">",
                                             "&",
                                             "'",
                                             "\"",
                                             "/",
                                             "=",
                                             ":",
                                             " ",
                                             "-",
                                             "--",
                                             "?",
                                             "]]>",
                                             ";",
                                             "#",
                                             "1",
                                             "x",
                                             "\x01",
                                             "\x80",
                                             "\xC0\x80",
                                             "\xE2\x82",
                                             "\xED\xA0\x80",
                                             "\xEF\xBF\xBE",
                                             "\xEF\xBF\xBF",
                                             "\xF4\x90\x80\x80",
                                             "×",
                                             "&#0;",
                                             "&#xFFFE;",
                                             "&#x110000;",
                                             "&#4294967361;",
                                             "&no;",
                                             "<a>",
                                             "</a>",
                                             "<a/>",
                                             "<z:a/>",
                                             " id='1'",
                                             " q:k='1'",
                                             " xmlns:p=''",
                                             " xmlns:xml='u'",
                                             " xmlns:xmlns='u'",
                                             " xmlns='urn:d'",
                                             "<?xml ?>",
                                             "<![CDATA[x]]>",
                                             "<!DOCTYPE a>"};
    mux_buffer changed = {0};
    size_t at = rng_below(random, (uint32_t)document->size);
    size_t resume = at + rng_below(random, 2);
    mux_buffer_append(&changed, document->data, at);
    mux_buffer_puts(&changed, RNG_PICK(random, insertions));
    mux_buffer_append(&changed, document->data + resume, document->size - resume);
    mux_buffer_free(document);
    *document = changed;
}

mux_view random_view(rng *random) {
    return MUX_VIEW_BASE | (rng_chance(random, 50) ? MUX_ATTRIBUTE : 0) |
           (rng_chance(random, 50) ? MUX_VIEW_CONTENT : 0);
}

uint64_t seed_count(uint64_t usual) {
    const char *factor = getenv("MUX_ROUNDS");
    return usual * (factor ? strtoull(factor, NULL, 10) : 1);
}
