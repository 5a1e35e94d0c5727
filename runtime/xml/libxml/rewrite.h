/* Has libxml2 read any XML, and writes it out as the plain XML that the scanner reads: UTF-8, with
 * entities expanded, defaults added and no DTD. */
#pragma once

#include "runtime/xml/libxml/parser.h"
#include "runtime/xml/text/source.h"

/* The caller sets the first group of fields, here and in `run` (but not `user`). The rest is
 * zero. */
typedef struct mux_xml_rewriter {
    mux_libxml run;
    mux_buffer *out; /* is appended to */
    mux_xml_line_marks *marks;
    uint64_t lines_before; /* lines of the input before the document */
    bool has_stand_ins;    /* see mend.h; they become references to control characters */
    /* If set, these are called before each start tag, and after each piece of markup or text. */
    void (*before_element)(struct mux_xml_rewriter *to, const xmlParserCtxt *parser);
    void (*after_event)(struct mux_xml_rewriter *to);

    mux_xml_line_mark counted; /* the line that `out` has reached by its own line ends */
    size_t event_start;
    uint64_t text_line; /* where the last markup ended; 0 once text has followed it */
} mux_xml_rewriter;

/* On failure `out` has all that came before the fault. */
bool mux_xml_rewrite(mux_xml_rewriter *to, mux_error *error);

/* Empties `out` and `marks`, for a caller that has taken what they hold. */
void mux_xml_rewriter_drain(mux_xml_rewriter *to);
