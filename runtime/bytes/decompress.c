#include "runtime/bytes/decompress.h"

bool mux_fail_damaged(mux_error *error, const char *compression, const char *why) {
    return mux_fail(error, MUX_ERROR_DOCUMENT, "the %s data is damaged: %s", compression, why);
}

bool mux_another_member_follows(mux_flow *flow) {
    while (flow->in.size && flow->in.data[0] == 0)
        mux_flow_advance(flow, 1, 0);
    flow->finished = !flow->in.size && flow->in_ends;
    return flow->in.size > 0;
}

static const struct signature {
    const char *bytes;
    const mux_decoder *decoder;
    unsigned char free_bits; /* of the first byte, which may have any value */
} signatures[] = {
    {"\x1F\x8B", &mux_gzip_decoder, 0},
    {"BZh", &mux_bzip2_decoder, 0},
    {"\x28\xB5\x2F\xFD", &mux_zstd_decoder, 0},
    {"\x50\x2A\x4D\x18", &mux_zstd_decoder, 0x0F}, /* the sixteen kinds of skippable frame */
    {"\3757zXZ", &mux_xz_decoder, 0},
};

/* Whether one is a prefix of the other. */
static bool agrees(const struct signature *signature, mux_str head) {
    for (size_t at = 0; at < head.size && signature->bytes[at]; at++)
        if ((head.data[at] ^ signature->bytes[at]) & ~(at ? 0 : signature->free_bits))
            return false;
    return true;
}

const mux_decoder *mux_decompressor(mux_str head, bool *undecided) {
    *undecided = false;
    for (size_t i = 0; i < MUX_COUNT_OF(signatures); i++) {
        if (!agrees(&signatures[i], head))
            continue;
        if (head.size >= strlen(signatures[i].bytes))
            return signatures[i].decoder;
        *undecided = true;
    }
    return NULL;
}
