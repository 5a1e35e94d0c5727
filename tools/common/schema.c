#include "tools/common/schema.h"

#include "runtime/support/error.h"

const mux_flag schema_flags[] = {
    {FLAG_DTD, 0, "dtd", "FILE", "documents that are valid under this DTD"},
    {FLAG_XSD, 0, "xsd", "FILE", "under this XML Schema"},
    {FLAG_SDTD, 0, "sdtd", "FILE", "under this specialised DTD"},
    {FLAG_ROOT, 0, "root", "NAME", "and whose root element has this name"},
    {0}};

bool take_schema_flag(mux_schema_source *source, int flag, const char *value, mux_error *error) {
    if (flag == FLAG_ROOT) {
        source->root = value;
        return true;
    }
    if (source->path)
        return mux_fail(error, MUX_ERROR_ARGUMENT, "give only one of --dtd, --xsd and --sdtd");
    source->language = (mux_schema_language)(flag - FLAG_DTD);
    source->path = value;
    return true;
}
