/* The scanner in every variant against libxml2. */
#include "tests/fuzz/fuzzer.h"
#include "tests/xml/compare.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static comparison run;
    if (run.storage.builder.labels.count > 1000)
        comparison_free(&run);
    run.options.view =
        MUX_VIEW_BASE | (size & 1 ? MUX_ATTRIBUTE : 0) | (size & 2 ? MUX_VIEW_CONTENT : 0);
    const char *complaint = compare_loaders(&run, (mux_str){(const char *)data, size});
    require(!complaint, complaint);
    return 0;
}
