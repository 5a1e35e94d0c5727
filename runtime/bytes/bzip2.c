/* bzip2:  stream = "BZh" level block* END_MARK crc padding
 *         block  = BLOCK_MARK crc data
 *
 * Blocks start at any bit and do not give their size, so each is assumed to reach the next mark, a
 * 48-bit magic number. It is shifted onto whole bytes and given a stream header, so that libbz2
 * can decode many in parallel. If the mark was really data, the block gives no output, and is
 * tried again up to the following mark. */
#include <bzlib.h>

#include "runtime/bytes/bzip2.h"
#include "runtime/bytes/decompress.h"
#include "runtime/bytes/parts.h"

#define BLOCK_MARK UINT64_C(0x314159265359)
#define END_MARK UINT64_C(0x177245385090)
#define NOT_FOUND UINT64_MAX

enum {
    MARK_BITS = 48,
    CRC_BITS = 32,
    HEADER_SIZE = 4,
    LOOKAHEAD = 512 << 10,
    LARGEST_BLOCK = 4 << 20 /* 900,000 codes of 20 bits, and ample room for their tables */
};

typedef struct block {
    bz_stream stream;
    bool has_begun;
    mux_bzip2_place start;
    uint64_t end; /* the bit where the next mark starts, or NOT_FOUND */
    bool reaches_end_of_input;
} block;

static bool step_block(void *state, mux_flow *flow, mux_error *error) {
    block *self = state;
    bz_stream *stream = &self->stream;
    if (!self->has_begun && BZ2_bzDecompressInit(stream, 0, 0) != BZ_OK)
        return mux_fail_memory(error);
    self->has_begun = true;
    stream->next_in = (char *)flow->in.data;
    stream->avail_in = mux_clamp_size(flow->in.size);
    stream->next_out = flow->out;
    stream->avail_out = mux_clamp_size(flow->room);
    int status = BZ2_bzDecompress(stream);
    mux_flow_advance(flow, mux_clamp_size(flow->in.size) - stream->avail_in,
                     mux_clamp_size(flow->room) - stream->avail_out);
    if (status == BZ_MEM_ERROR)
        return mux_fail_memory(error);
    return status == BZ_OK || mux_fail_damaged(error, "bzip2", "bad block");
}

static void end_block(void *state) {
    block *self = state;
    if (self->has_begun)
        BZ2_bzDecompressEnd(&self->stream);
}

static const mux_decoder block_decoder = {"bzip2", sizeof(block), step_block, end_block};

/* The input that is at hand. Positions count bits from the start of all input. */
typedef struct bits {
    const unsigned char *bytes;
    uint64_t start, end;
} bits;

static uint64_t bits_at(bits in, uint64_t at, unsigned count) {
    uint64_t value = 0;
    for (uint64_t bit = at - in.start; count--; bit++)
        value = value << 1 | (uint64_t)(in.bytes[bit / 8] >> (7 - bit % 8) & 1);
    return value;
}

/* The first mark from `from` on that ends by `to`. Wherever in a byte a mark starts, it fills the
 * next two; tables say for which of the eight shifts of either mark those two would be right. */
static uint64_t find_mark(bits in, uint64_t from, uint64_t to) {
    uint16_t second[256] = {0}, third[256] = {0};
    for (unsigned i = 0; i < 16; i++) {
        uint64_t seven_bytes = (i < 8 ? BLOCK_MARK : END_MARK) << (8 - i % 8);
        second[seven_bytes >> 40 & 0xFF] |= (uint16_t)(1 << i);
        third[seven_bytes >> 32 & 0xFF] |= (uint16_t)(1 << i);
    }
    for (size_t i = (from - in.start) / 8; in.start + 8 * i + MARK_BITS <= to; i++) {
        if (!(second[in.bytes[i + 1]] & third[in.bytes[i + 2]]))
            continue;
        for (uint64_t at = in.start + 8 * i; at < in.start + 8 * i + 8; at++) {
            uint64_t mark = at >= from && at + MARK_BITS <= to ? bits_at(in, at, MARK_BITS) : 0;
            if (mark == BLOCK_MARK || mark == END_MARK)
                return at;
        }
    }
    return NOT_FOUND;
}

/* Appends `size` bytes that start at any bit. `out` has room. */
static void append_shifted(bits in, uint64_t at, size_t size, mux_buffer *out) {
    const unsigned char *from = in.bytes + (at - in.start) / 8;
    unsigned shift = at % 8;
    char *to = out->data + out->size;
    for (size_t i = 0; i < size; i++)
        to[i] = (char)(shift ? from[i] << shift | from[i + 1] >> (8 - shift) : from[i]);
    out->size += size;
}

typedef struct bzip2_state {
    mux_parts blocks;
    uint64_t consumed;    /* bytes before the flow's input */
    uint64_t passed;      /* the output of the blocks before the queue */
    mux_bzip2_place next; /* after the blocks in the queue */
    uint64_t searched;    /* the block at `next` does not end before this bit */
} bzip2_state;

/* The result of reading at `next`. */
typedef enum outcome {
    ADVANCED,
    NEEDS_INPUT,
    BAD_HEADER,
    BAD_BLOCK,
    NO_MEMORY
} outcome;

static outcome read_header(mux_bzip2_place *next, bits in) {
    while (next->bit < in.end && in.bytes[(next->bit - in.start) / 8] == 0)
        next->bit += 8;
    const unsigned char *header = in.bytes + (next->bit - in.start) / 8;
    for (size_t i = 0; i < HEADER_SIZE; i++) {
        if (next->bit + 8 * i == in.end)
            return NEEDS_INPUT;
        if (header[i] < "BZh1"[i] || header[i] > "BZh9"[i])
            return BAD_HEADER;
    }
    *next = (mux_bzip2_place){next->bit + (uint64_t)8 * HEADER_SIZE, 0, (char)header[3]};
    return ADVANCED;
}

static outcome read_trailer(mux_bzip2_place *next, bits in) {
    if (in.end - next->bit < MARK_BITS + CRC_BITS)
        return NEEDS_INPUT;
    if (bits_at(in, next->bit + MARK_BITS, CRC_BITS) != next->crc)
        return BAD_BLOCK;
    *next = (mux_bzip2_place){.bit = (next->bit + MARK_BITS + CRC_BITS + 7) / 8 * 8};
    return ADVANCED;
}

/* The part includes the next mark, so that libbz2 checks that the block ends there. */
static outcome queue_block(bzip2_state *self, bits in, const mux_flow *flow) {
    mux_bzip2_place start = self->next;
    uint64_t data = start.bit + MARK_BITS + CRC_BITS;
    uint64_t farthest = start.bit + (uint64_t)8 * LARGEST_BLOCK;
    uint64_t to = in.end < farthest ? in.end : farthest;
    uint64_t end = find_mark(in, self->searched > data ? self->searched : data, to);
    if (end == NOT_FOUND && to - MARK_BITS > self->searched)
        self->searched = to - MARK_BITS;
    if (data > in.end || (end == NOT_FOUND && to < farthest && !flow->in_ends))
        return NEEDS_INPUT;
    if (end != NOT_FOUND && end + MARK_BITS + 7 < to)
        to = end + MARK_BITS + 7;
    size_t size = (to - start.bit) / 8;
    mux_part *part = mux_parts_add(&self->blocks, &block_decoder, HEADER_SIZE + size);
    if (!part)
        return NO_MEMORY;
    *(block *)part->state = (block){.start = start, end, to == in.end};
    mux_buffer_puts(&part->in, "BZh");
    mux_buffer_put(&part->in, start.level);
    append_shifted(in, start.bit, size, &part->in);
    mux_parts_offer_last(&self->blocks, flow);
    uint32_t crc = (uint32_t)bits_at(in, start.bit + MARK_BITS, CRC_BITS);
    self->next = (mux_bzip2_place){end, (start.crc << 1 | start.crc >> 31) ^ crc, start.level};
    return ADVANCED;
}

static outcome read_next(bzip2_state *self, const mux_flow *flow) {
    bits in = {(const unsigned char *)flow->in.data, 8 * self->consumed,
               8 * (self->consumed + flow->in.size)};
    if (self->next.bit == NOT_FOUND)
        return NEEDS_INPUT;
    if (!self->next.level)
        return read_header(&self->next, in);
    uint64_t left = in.end - self->next.bit;
    unsigned count = left < MARK_BITS ? (unsigned)left / 8 * 8 : MARK_BITS;
    uint64_t mark = bits_at(in, self->next.bit, count);
    if (mark != BLOCK_MARK >> (MARK_BITS - count) && mark != END_MARK >> (MARK_BITS - count))
        return BAD_BLOCK;
    if (count < MARK_BITS)
        return NEEDS_INPUT;
    return mark == END_MARK ? read_trailer(&self->next, in) : queue_block(self, in, flow);
}

/* A fault counts only once the blocks before it have been delivered. */
static bool fill_queue(bzip2_state *self, const mux_flow *flow, mux_error *error) {
    outcome last = ADVANCED;
    while (last == ADVANCED && (!self->blocks.first || mux_parts_have_room(&self->blocks, flow)))
        last = read_next(self, flow);
    if (self->blocks.first || last == NEEDS_INPUT)
        return true;
    if (last == NO_MEMORY)
        return mux_fail_memory(error);
    return mux_fail_damaged(error, "bzip2", last == BAD_HEADER ? "bad header" : "bad block");
}

static bool deliver(bzip2_state *self, mux_flow *flow, mux_error *error) {
    bool is_drained;
    if (!mux_parts_deliver(&self->blocks, flow, &is_drained, error))
        return false;
    if (!is_drained)
        return true;
    const block *first = self->blocks.first->state;
    if (first->end == NOT_FOUND)
        return first->reaches_end_of_input
                   ? mux_fail(error, MUX_ERROR_DOCUMENT, "the bzip2 data is cut short")
                   : mux_fail_damaged(error, "bzip2", "bad block");
    if (self->blocks.first->size) {
        self->passed += self->blocks.first->size;
        mux_parts_drop_first(&self->blocks);
        return true;
    }
    /* No output: the mark at its end was data. */
    self->next = first->start;
    self->searched = first->end + 1;
    mux_parts_free(&self->blocks);
    return mux_budget_check(flow->budget, error);
}

mux_checkpoint mux_bzip2_checkpoint(const void *state) {
    const bzip2_state *self = state;
    const mux_part *first = self->blocks.first;
    return (mux_checkpoint){self->passed,
                            first ? ((const block *)first->state)->start : self->next};
}

void mux_bzip2_restart(void *state, mux_checkpoint checkpoint) {
    bzip2_state *self = state;
    mux_parts_free(&self->blocks);
    *self =
        (bzip2_state){.consumed = checkpoint.place.bit / 8, checkpoint.position, checkpoint.place};
}

/* Input is consumed only up to the first block in the queue, which may have to be read again. */
static bool step(void *state, mux_flow *flow, mux_error *error) {
    bzip2_state *self = state;
    for (size_t room = flow->room; flow->room == room;) {
        if (!fill_queue(self, flow, error))
            return false;
        if (!self->blocks.first)
            break;
        if (!deliver(self, flow, error))
            return false;
    }
    uint64_t needed = mux_bzip2_checkpoint(self).place.bit / 8;
    mux_flow_advance(flow, needed - self->consumed, 0);
    self->consumed = needed;
    flow->finished = !self->blocks.first && !self->next.level && !flow->in.size && flow->in_ends;
    flow->wanted = flow->jobs ? (size_t)(flow->jobs->threads + 2) * LOOKAHEAD : 0;
    return true;
}

static void end(void *state) {
    mux_parts_free(&((bzip2_state *)state)->blocks);
}

const mux_decoder mux_bzip2_decoder = {"bzip2", sizeof(bzip2_state), step, end};
