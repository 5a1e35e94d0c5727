/* What the parser does when libxml2 declares an entity or asks for one. */
#pragma once

#include "runtime/xml/libxml/parser.h"

void mux_libxml_handle_entities(xmlSAXHandler *handlers);

/* Lifts libxml2's own limit on expansion, where it can, since mux_libxml_expand keeps one. */
void mux_libxml_lift_own_limit(xmlParserCtxt *parser);
