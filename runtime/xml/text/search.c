/* Looks for a string in character data without decoding it. */
#include "runtime/support/lanes.h"
#include "runtime/xml/text/source.h"

enum {
    COMPARED_BYTES = 32
};

/* From such a byte on, the source may differ from the character data that it stands for. */
static bool may_interrupt(char byte) {
    return byte == '<' || byte == '&' || byte == '\r' || byte == ']';
}

/* A character reference may stand for the needle's start. With `any_reference`, any entity may. */
static bool may_start_at(mux_str text, size_t at, mux_str needle, bool any_reference) {
    if (text.data[at] != needle.data[0])
        return text.data[at] == '&' && at + 1 < text.size &&
               (any_reference || text.data[at + 1] == '#');
    for (size_t i = 0; i < needle.size && i < COMPARED_BYTES; i++) {
        if (at + i == text.size || may_interrupt(text.data[at + i]))
            return true;
        if (text.data[at + i] != needle.data[i])
            return false;
    }
    return true;
}

static size_t first_likely_lane(const char *at, mux_str needle, bool any_reference) {
    mux_lanes here = mux_lanes_at(at), next = mux_lanes_at(at + 1);
    mux_lanes goes_on = (mux_lanes)((next == (unsigned char)needle.data[1]) | (next == '<') |
                                    (next == '&') | (next == '\r') | (next == ']'));
    mux_lanes hides = (mux_lanes)(next == '#') | (uint8_t)(any_reference ? 0xFF : 0);
    return mux_first_lane(((mux_lanes)(here == (unsigned char)needle.data[0]) & goes_on) |
                          ((mux_lanes)(here == '&') & hides));
}

size_t mux_xml_skip_without(const mux_tree *tree, size_t from, size_t to, mux_str needle) {
    /* These first characters have spellings of their own, such as &lt; or CRLF. */
    if (needle.size < 2 || strchr("<>&\"'\n]", needle.data[0]))
        return from;
    mux_str text = tree->text;
    bool any_reference = mux_xml_entities_of(tree) != NULL;
    for (size_t at = from; at < to;) {
        size_t lane = at + MUX_LANES < text.size
                          ? first_likely_lane(text.data + at, needle, any_reference)
                          : 0;
        if (__builtin_expect(lane == MUX_LANES, 1))
            at += MUX_LANES;
        else if (may_start_at(text, at + lane, needle, any_reference))
            return at + lane < to ? at + lane : to;
        else
            at += lane + 1;
    }
    return to;
}
