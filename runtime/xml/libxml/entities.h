/* What the parser does when libxml2 declares an entity or asks for one. */
#pragma once

#include "runtime/xml/libxml/parser.h"

void mux_libxml_handle_entities(xmlSAXHandler *handlers);
