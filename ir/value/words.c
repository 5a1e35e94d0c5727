#include "ir/value/words.h"

const char *const mux_kind_words[] = {"element", "document", "attribute",
                                      "text",    "comment",  "instruction"};

const char *const mux_axis_words[] = {
    [MUX_AXIS_SELF] = "self",
    [MUX_AXIS_CHILD] = "child",
    [MUX_AXIS_PARENT] = "parent",
    [MUX_AXIS_DESCENDANT] = "descendant",
    [MUX_AXIS_DESCENDANT_OR_SELF] = "descendant-or-self",
    [MUX_AXIS_ANCESTOR] = "ancestor",
    [MUX_AXIS_ANCESTOR_OR_SELF] = "ancestor-or-self",
    [MUX_AXIS_FOLLOWING_SIBLING] = "following-sibling",
    [MUX_AXIS_PRECEDING_SIBLING] = "preceding-sibling",
    [MUX_AXIS_FOLLOWING] = "following",
    [MUX_AXIS_PRECEDING] = "preceding",
    [MUX_AXIS_ATTRIBUTE] = "attribute",
};
