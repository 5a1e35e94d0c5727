#include "runtime/json/pointer.h"

/* index = "0" | digits that do not start with "0" */
static uint64_t index_of(mux_str key) {
    if (!key.size || key.size > 18 || (key.data[0] == '0' && key.size > 1))
        return UINT64_MAX;
    uint64_t index = 0;
    for (size_t i = 0; i < key.size; i++) {
        if (key.data[i] < '0' || key.data[i] > '9')
            return UINT64_MAX;
        index = index * 10 + (uint64_t)(key.data[i] - '0');
    }
    return index;
}

/* pointer = { "/" { "~0" | "~1" | any other character } } */
bool mux_json_pointer_parse(mux_json_pointer *pointer, const char *text, bool advises_flags,
                            mux_error *error) {
    if (*text && *text != '/')
        return mux_fail(error, MUX_ERROR_ARGUMENT,
                        "for JSON, %s a JSON Pointer: '/%.200s' for the member of that "
                        "name, or '' for the top value",
                        advises_flags ? "--records takes" : "records are given by", text);
    mux_buffer *keys = &pointer->keys;
    if (!mux_buffer_reserve(keys, strlen(text))) /* so that the keys never move */
        return mux_fail_memory(error);
    for (const char *at = text; *at;) {
        size_t start = keys->size;
        for (at++; *at && *at != '/'; at++) {
            bool escaped = *at == '~';
            if (escaped && *++at != '0' && *at != '1')
                return mux_fail(error, MUX_ERROR_ARGUMENT,
                                "in the JSON Pointer '%.200s', write ~0 for ~ and ~1 for /", text);
            mux_buffer_append(keys, !escaped ? at : *at == '0' ? "~" : "/", 1);
        }
        mux_str key = {keys->data + start, keys->size - start};
        if (!MUX_PUSH(pointer->steps, (mux_json_step){key, index_of(key)}))
            return mux_fail_memory(error);
    }
    return true;
}

void mux_json_pointer_free(mux_json_pointer *pointer) {
    free(pointer->steps.items);
    mux_buffer_free(&pointer->keys);
}
