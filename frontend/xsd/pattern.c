/* A sample for a pattern facet: the first branch of each choice, the fewest rounds of each count,
 * and for a class the first likely character that libxml2 finds in it. */
#include <libxml/xmlregexp.h>

#include "frontend/xsd/xsd.h"
#include "runtime/support/utf8.h"

enum {
    DEEPEST_GROUP = 32,
    LONGEST_SAMPLE = 4096
};

/* The size of the escape, class or character at the start of `text`. */
static size_t atom_size(mux_str text) {
    size_t at = 0, open = 0;
    do {
        char byte = text.data[at];
        uint32_t character;
        size_t size = mux_decode_character(text, at, &character);
        at += size ? size : 1;
        if (byte == '\\' && at < text.size) {
            bool property = text.data[at] == 'p' || text.data[at] == 'P';
            while (property && at + 1 < text.size && text.data[at] != '}')
                at++;
            at++;
        }
        open += byte == '[';
        open -= byte == ']' && open > 0;
    } while (open && at < text.size);
    return at;
}

static void sample_atom(mux_str atom, mux_buffer *out) {
    static const char first_tries[] = "a1A";
    if (!strchr("[\\.", atom.data[0])) {
        mux_buffer_append(out, atom.data, atom.size);
        return;
    }
    xmlChar *text = xmlStrndup(BAD_CAST atom.data, (int)atom.size);
    xmlRegexp *class = text ? xmlRegexpCompile(text) : NULL;
    for (int i = -3; class && i <= '~' - ' '; i++) {
        xmlChar candidate[] = {(xmlChar)(i < 0 ? first_tries[i + 3] : '~' - i), '\0'};
        if (xmlRegexpExec(class, candidate) == 1) {
            mux_buffer_put(out, (char)candidate[0]);
            break;
        }
    }
    xmlRegFreeRegexp(class);
    xmlFree(text);
}

static char take(mux_str *rest, const char *any_of) {
    if (!rest->size || !strchr(any_of, rest->data[0]))
        return '\0';
    rest->size--;
    return *rest->data++;
}

/* quantifier = "?" | "*" | "+" | "{" NUMBER [ "," [ NUMBER ] ] "}" */
static size_t least_rounds(mux_str *rest) {
    char mark = take(rest, "?*+{"), digit;
    if (mark != '{')
        return mark != '?' && mark != '*';
    size_t rounds = 0;
    while ((digit = take(rest, "0123456789")))
        rounds = rounds < LONGEST_SAMPLE ? rounds * 10 + (size_t)(digit - '0') : rounds;
    while (take(rest, "0123456789,"))
        continue;
    take(rest, "}");
    return rounds;
}

/* branches = { ( atom | "(" branches ")" ) [ quantifier ] | "|" } */
static void sample_branches(mux_str *rest, unsigned depth, mux_buffer *out) {
    bool first_branch = true;
    while (rest->size && !take(rest, ")")) {
        if (take(rest, "|")) {
            first_branch = false;
            continue;
        }
        mux_buffer piece = {0};
        if (depth < DEEPEST_GROUP && take(rest, "(")) {
            sample_branches(rest, depth + 1, &piece);
        } else {
            size_t size = atom_size(*rest);
            sample_atom((mux_str){rest->data, size}, &piece);
            *rest = (mux_str){rest->data + size, rest->size - size};
        }
        size_t rounds = least_rounds(rest);
        for (; first_branch && rounds && out->size < LONGEST_SAMPLE; rounds--)
            mux_buffer_append(out, piece.data, piece.size);
        out->failed |= piece.failed;
        mux_buffer_free(&piece);
    }
}

void mux_xsd_sample_pattern(mux_str pattern, mux_buffer *out) {
    sample_branches(&pattern, 0, out);
}
