/* xz:  stream = header block* index footer
 *
 * Blocks whose headers give their sizes, as `xz -T` writes them, are decoded in parallel. The rest
 * is decoded "in line": by the reading thread, straight from the input. liblzma's own threaded
 * decoder is not used, as it would start further threads. */
#include <lzma.h>
#include <stdlib.h>

#include "runtime/bytes/decompress.h"
#include "runtime/bytes/parts.h"

static bool check(lzma_ret status, mux_error *error) {
    if (status == LZMA_MEM_ERROR)
        return mux_fail_memory(error);
    return status == LZMA_OK || status == LZMA_STREAM_END || status == LZMA_BUF_ERROR ||
           mux_fail_damaged(error, "xz", status == LZMA_DATA_ERROR ? "bad block" : "bad header");
}

static const uint8_t *bytes_of(const mux_flow *flow) {
    return (const uint8_t *)flow->in.data;
}

typedef struct block {
    lzma_stream stream;
    lzma_block header;
    lzma_filter filters[LZMA_FILTERS_MAX + 1];
    lzma_check check;
    bool has_begun;
} block;

/* 0 unless the flow starts with a whole block header. A first byte of 0 starts the index. */
static uint32_t header_size(const mux_flow *flow) {
    uint8_t first = flow->in.size ? *bytes_of(flow) : 0;
    uint32_t size = first ? lzma_block_header_size_decode(first) : 0;
    return size <= flow->in.size ? size : 0;
}

/* With `begins`, it also sets up the decoder for the block. */
static lzma_ret read_header(block *self, const mux_flow *flow, bool begins) {
    self->header = (lzma_block){
        .header_size = header_size(flow), .check = self->check, .filters = self->filters};
    lzma_ret status = lzma_block_header_decode(&self->header, NULL, bytes_of(flow));
    if (status != LZMA_OK)
        return status;
    if (begins)
        status = lzma_block_decoder(&self->stream, &self->header);
    for (lzma_filter *filter = self->filters; filter->id != LZMA_VLI_UNKNOWN; filter++)
        free(filter->options);
    return status;
}

static bool step_block(void *state, mux_flow *flow, mux_error *error) {
    block *self = state;
    if (!self->has_begun) {
        if (!header_size(flow))
            return true;
        if (!check(read_header(self, flow, true), error))
            return false;
        mux_flow_advance(flow, self->header.header_size, 0);
    }
    lzma_stream *stream = &self->stream;
    stream->next_in = bytes_of(flow);
    stream->avail_in = flow->in.size;
    stream->next_out = (uint8_t *)flow->out;
    stream->avail_out = flow->room;
    lzma_ret status = lzma_code(stream, LZMA_RUN);
    mux_flow_advance(flow, flow->in.size - stream->avail_in, flow->room - stream->avail_out);
    flow->finished = status == LZMA_STREAM_END;
    self->has_begun = !flow->finished;
    return check(status, error);
}

static void end_block(void *state) {
    lzma_end(&((block *)state)->stream);
}

static const mux_decoder block_decoder = {"xz", sizeof(block), step_block, end_block};

typedef struct xz_state {
    enum {
        AT_HEADER,
        AT_BLOCKS,
        AT_INDEX,
        AT_FOOTER
    } stage;
    lzma_stream_flags flags;
    lzma_index_hash *index; /* of the blocks so far */
    block in_line;
    mux_parts blocks;
    size_t last_size; /* compressed, of the last block whose header gave it */
    mux_error fault;  /* found after the blocks in the queue */
} xz_state;

static lzma_ret note_block(xz_state *xz, const lzma_block *header) {
    return lzma_index_hash_append(xz->index, lzma_block_unpadded_size(header),
                                  header->uncompressed_size);
}

/* Stops at a block that cannot be queued. That one is decoded in line, which finds its faults. */
static void queue_blocks(xz_state *xz, mux_flow *flow) {
    while (mux_parts_have_room(&xz->blocks, flow) && header_size(flow)) {
        block next = {.check = xz->flags.check};
        if (read_header(&next, flow, false) != LZMA_OK ||
            next.header.uncompressed_size == LZMA_VLI_UNKNOWN)
            return;
        lzma_vli size = lzma_block_total_size(&next.header);
        if (!size || size > MUX_LARGEST_PART)
            return;
        xz->last_size = size;
        if (size > flow->in.size)
            return;
        mux_part *part = mux_parts_add(&xz->blocks, &block_decoder, size);
        if (!part)
            return;
        ((block *)part->state)->check = next.check;
        mux_buffer_append(&part->in, flow->in.data, size);
        mux_flow_advance(flow, size, 0);
        note_block(xz, &next.header); /* if this fails, so does the index */
        mux_parts_offer_last(&xz->blocks, flow);
    }
}

static bool read_stream_header(xz_state *xz, mux_flow *flow, mux_error *error) {
    if (!mux_another_member_follows(flow) || flow->in.size < LZMA_STREAM_HEADER_SIZE)
        return true;
    if (!check(lzma_stream_header_decode(&xz->flags, bytes_of(flow)), error))
        return false;
    mux_flow_advance(flow, LZMA_STREAM_HEADER_SIZE, 0);
    xz->in_line.check = xz->flags.check;
    xz->index = lzma_index_hash_init(xz->index, NULL);
    xz->stage = AT_BLOCKS;
    return xz->index || mux_fail_memory(error);
}

static bool read_index(xz_state *xz, mux_flow *flow, mux_error *error) {
    size_t read = 0;
    lzma_ret status = lzma_index_hash_decode(xz->index, bytes_of(flow), &read, flow->in.size);
    mux_flow_advance(flow, read, 0);
    xz->stage = status == LZMA_STREAM_END ? AT_FOOTER : AT_INDEX;
    return check(status, error);
}

static bool read_footer(xz_state *xz, mux_flow *flow, mux_error *error) {
    if (flow->in.size < LZMA_STREAM_HEADER_SIZE)
        return true;
    lzma_stream_flags footer;
    lzma_ret status = lzma_stream_footer_decode(&footer, bytes_of(flow));
    if (status == LZMA_FORMAT_ERROR ||
        (status == LZMA_OK && footer.backward_size != lzma_index_hash_size(xz->index)))
        status = LZMA_DATA_ERROR;
    mux_flow_advance(flow, LZMA_STREAM_HEADER_SIZE, 0);
    xz->stage = AT_HEADER;
    return check(status == LZMA_OK ? lzma_stream_flags_compare(&xz->flags, &footer) : status,
                 error);
}

static bool read_block(xz_state *xz, mux_flow *flow, mux_error *error) {
    if (!xz->in_line.has_begun && flow->in.size && *bytes_of(flow) == 0)
        return read_index(xz, flow, error);
    if (!step_block(&xz->in_line, flow, error))
        return false;
    bool has_ended = flow->finished;
    flow->finished = false;
    return !has_ended || check(note_block(xz, &xz->in_line.header), error);
}

static bool read_in_line(xz_state *xz, mux_flow *flow, mux_error *error) {
    switch (xz->stage) {
    case AT_HEADER:
        return read_stream_header(xz, flow, error);
    case AT_BLOCKS:
        return read_block(xz, flow, error);
    case AT_INDEX:
        return read_index(xz, flow, error);
    default:
        return read_footer(xz, flow, error);
    }
}

/* Goes on from a stream's last block to the next one's first while earlier blocks are queued. A
 * fault on the way must wait until they have been delivered. */
static void queue_ahead(xz_state *xz, mux_flow *flow) {
    mux_error *fault = &xz->fault;
    for (size_t size = SIZE_MAX; !fault->code && !xz->in_line.has_begun && flow->in.size < size;) {
        size = flow->in.size;
        if (xz->stage == AT_BLOCKS)
            queue_blocks(xz, flow);
        if (xz->blocks.first && flow->in.size && (xz->stage != AT_BLOCKS || *bytes_of(flow) == 0))
            read_in_line(xz, flow, fault);
        flow->finished = false;
    }
}

static bool step(void *state, mux_flow *flow, mux_error *error) {
    xz_state *xz = state;
    queue_ahead(xz, flow);
    flow->wanted = flow->jobs ? 2 * xz->last_size : 0;
    size_t room = flow->room;
    if (!mux_parts_deliver_whole(&xz->blocks, flow, error))
        return false;
    if (flow->room < room)
        return true;
    return xz->fault.code ? mux_pass_on(&xz->fault, error) : read_in_line(xz, flow, error);
}

static void end(void *state) {
    xz_state *xz = state;
    mux_parts_free(&xz->blocks);
    end_block(&xz->in_line);
    lzma_index_hash_end(xz->index, NULL);
}

const mux_decoder mux_xz_decoder = {"xz", sizeof(xz_state), step, end};
