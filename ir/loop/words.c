#include "ir/loop/words.h"

void mux_coder_free(mux_coder *coder) {
    free(coder->code.items);
    mux_intern_free(&coder->keys);
    *coder = (mux_coder){0};
}

static mux_register emit(mux_coder *coder, mux_instruction instruction) {
    mux_register result = MUX_RESERVE(coder->code, 1)
                              ? mux_intern_add(&coder->keys, &instruction, sizeof instruction)
                              : MUX_NONE;
    if (result == MUX_NONE) {
        coder->failed = true;
        return 0;
    }
    if (result == coder->code.count)
        coder->code.items[coder->code.count++] = instruction;
    return result;
}

mux_register mux_code_leaf(mux_coder *coder, mux_opcode op, uint64_t immediate) {
    return emit(coder, (mux_instruction){op, .immediate = immediate});
}

mux_register mux_code_not(mux_coder *coder, mux_register a) {
    return emit(coder, (mux_instruction){MUX_DO_NOT, .operands = {a}});
}

mux_register mux_code_binary(mux_coder *coder, mux_opcode op, mux_register a, mux_register b) {
    return emit(coder, (mux_instruction){op, .operands = {a, b}});
}

void mux_code_repeat(mux_coder *coder, mux_register unless_zero) {
    emit(coder, (mux_instruction){MUX_DO_REPEAT, .operands = {unless_zero}});
}

static mux_register with_constant(mux_coder *c, mux_opcode op, mux_register a, uint64_t constant) {
    return mux_code_binary(c, op, a, mux_code_leaf(c, MUX_DO_CONSTANT, constant));
}

static mux_register tree(mux_coder *c, mux_opcode array) {
    return mux_code_leaf(c, array, 0);
}

static mux_register and_not(mux_coder *c, mux_register a, mux_register b) {
    return mux_code_binary(c, MUX_DO_AND, a, mux_code_not(c, b));
}

static mux_register load(mux_coder *c, uint32_t port, mux_register index) {
    return emit(c, (mux_instruction){MUX_DO_LOAD, {index}, port});
}

static void add_bits(mux_coder *c, uint32_t port, mux_register index, mux_register bits) {
    mux_register both = mux_code_binary(c, MUX_DO_OR, load(c, port, index), bits);
    emit(c, (mux_instruction){MUX_DO_STORE, {index, both}, port});
}

/* The 64 bits of a wire that start `shift` bits into word `index`. */
static mux_register window(mux_coder *c, uint32_t port, mux_register index, mux_register shift) {
    mux_register low = load(c, port, index),
                 high = load(c, port, with_constant(c, MUX_DO_ADD, index, 1));
    return emit(c, (mux_instruction){MUX_DO_FUNNEL, .operands = {low, high, shift}});
}

/* A wire with a bit for each group is addressed by the number of a group. */
static mux_register groups_from(mux_coder *c, uint32_t port, mux_register group) {
    mux_register index = with_constant(c, MUX_DO_SHIFT_DOWN, group, 6);
    return window(c, port, index, with_constant(c, MUX_DO_AND, group, 63));
}

static void add_groups(mux_coder *c, uint32_t port, mux_register group, mux_register bits) {
    mux_register index = with_constant(c, MUX_DO_SHIFT_DOWN, group, 6);
    mux_register shift = with_constant(c, MUX_DO_AND, group, 63);
    add_bits(c, port, index, mux_code_binary(c, MUX_DO_SHIFT_UP, bits, shift));
    /* Down by 64 - shift, in two steps since the shift may be 0. */
    mux_register halved = with_constant(c, MUX_DO_SHIFT_DOWN, bits, 1);
    mux_register spill =
        mux_code_binary(c, MUX_DO_SHIFT_DOWN, halved, with_constant(c, MUX_DO_XOR, shift, 63));
    add_bits(c, port, with_constant(c, MUX_DO_ADD, index, 1), spill);
}

/* Puts each parent's bit on its first child, and lets a carry run to the end of the group.
 *   ~last 110 1110   starts 100 0000   sum 001 1110   sum ^ ~last 111 0000 */
static mux_register from_parents(mux_coder *c, uint32_t port) {
    mux_register parents = groups_from(c, port, tree(c, MUX_DO_GROUP));
    mux_register last = tree(c, MUX_DO_LAST), goes_on = mux_code_not(c, last);
    mux_register starts =
        with_constant(c, MUX_DO_OR, with_constant(c, MUX_DO_SHIFT_UP, last, 1), 1);
    mux_register seeds = mux_code_binary(c, MUX_DO_DEPOSIT, parents, starts);
    return mux_code_binary(c, MUX_DO_XOR, mux_code_binary(c, MUX_DO_ADD, seeds, goes_on), goes_on);
}

/* Any bit in a group sends a carry to its end. A group that the word cuts off ends at bit 63.
 *   ~ends 110 1110   nodes 010 0000   sum 101 1110   (sum | nodes) at the ends: 1 0 */
static mux_register any_in_groups(mux_coder *c, mux_register nodes) {
    mux_register ends = with_constant(c, MUX_DO_OR, tree(c, MUX_DO_LAST), UINT64_C(1) << 63);
    mux_register within = and_not(c, nodes, ends);
    mux_register sum = mux_code_binary(c, MUX_DO_ADD, within, mux_code_not(c, ends));
    return mux_code_binary(c, MUX_DO_EXTRACT, mux_code_binary(c, MUX_DO_OR, sum, nodes), ends);
}

mux_register mux_code_read(mux_coder *c, uint32_t port, mux_read read) {
    switch (read) {
    case MUX_READ_LEFT: {
        mux_register word = tree(c, MUX_DO_WORD);
        mux_register low = load(c, port, with_constant(c, MUX_DO_ADD, word, UINT64_MAX));
        mux_register high = load(c, port, word), shift = mux_code_leaf(c, MUX_DO_CONSTANT, 63);
        mux_register moved =
            emit(c, (mux_instruction){MUX_DO_FUNNEL, .operands = {low, high, shift}});
        return and_not(c, moved, tree(c, MUX_DO_FIRST));
    }
    case MUX_READ_RIGHT: {
        mux_register word = tree(c, MUX_DO_WORD);
        mux_register moved = window(c, port, word, mux_code_leaf(c, MUX_DO_CONSTANT, 1));
        return and_not(c, moved, tree(c, MUX_DO_LAST));
    }
    case MUX_READ_PARENT:
        return from_parents(c, port);
    case MUX_READ_CHILDREN: {
        mux_register groups = groups_from(c, port, tree(c, MUX_DO_CHILD_GROUP));
        return mux_code_binary(c, MUX_DO_DEPOSIT, groups, tree(c, MUX_DO_INNER));
    }
    default:
        return load(c, port, tree(c, MUX_DO_WORD));
    }
}

/* Seeds generate carries and open nodes propagate them; a ^ b ^ (a + b) is the carry into each bit.
 *   seeds 010000   open 011101   carries 001110   seeds | open & carries 011100 */
static mux_register flow_right(mux_coder *c, mux_register seeds, mux_register open) {
    mux_register either = mux_code_binary(c, MUX_DO_OR, seeds, open);
    mux_register sum = mux_code_binary(c, MUX_DO_ADD, either, seeds);
    mux_register carries =
        mux_code_binary(c, MUX_DO_XOR, sum, mux_code_binary(c, MUX_DO_XOR, either, seeds));
    return mux_code_binary(c, MUX_DO_OR, seeds, mux_code_binary(c, MUX_DO_AND, open, carries));
}

/* No carry runs this way, so this doubles a stride. After the stride of 4, a seed has gone up to 7
 * nodes, and `open` marks the starts of 8 open nodes in a row. */
static mux_register flow_left(mux_coder *c, mux_register seeds, mux_register open) {
    for (unsigned stride = 1; stride < 64; stride *= 2) {
        mux_register moved = with_constant(c, MUX_DO_SHIFT_DOWN, seeds, stride);
        seeds = mux_code_binary(c, MUX_DO_OR, seeds, mux_code_binary(c, MUX_DO_AND, open, moved));
        if (stride < 32)
            open = mux_code_binary(c, MUX_DO_AND, open,
                                   with_constant(c, MUX_DO_SHIFT_DOWN, open, stride));
    }
    return seeds;
}

mux_register mux_code_close(mux_coder *c, mux_read read, mux_register seeds, mux_register passes) {
    return read == MUX_READ_LEFT ? flow_right(c, seeds, and_not(c, passes, tree(c, MUX_DO_FIRST)))
                                 : flow_left(c, seeds, and_not(c, passes, tree(c, MUX_DO_LAST)));
}

mux_register mux_code_write(mux_coder *c, uint32_t port, mux_wire_kind kind, mux_register nodes,
                            bool again) {
    mux_register gained;
    if (kind == MUX_WIRE_NODES) {
        mux_register word = tree(c, MUX_DO_WORD);
        gained = again ? and_not(c, nodes, load(c, port, word)) : nodes;
        emit(c, (mux_instruction){MUX_DO_STORE, {word, nodes}, port});
    } else {
        bool upward = kind == MUX_WIRE_UPWARD;
        mux_register group = tree(c, upward ? MUX_DO_GROUP : MUX_DO_CHILD_GROUP);
        mux_register bits = upward
                                ? any_in_groups(c, nodes)
                                : mux_code_binary(c, MUX_DO_EXTRACT, nodes, tree(c, MUX_DO_INNER));
        gained = again ? and_not(c, bits, groups_from(c, port, group)) : bits;
        add_groups(c, port, group, bits);
    }
    emit(c, (mux_instruction){MUX_DO_CHANGED, {gained}, port});
    return gained;
}
