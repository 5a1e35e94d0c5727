/* An all group of n members takes 2^n states, so only a small one is spelt out. A large one becomes
 * (a | b | ...)*, and its type's `all` says the rest. */
#include "ir/schema/draft.h"

enum {
    MOST_SPELT_OUT = 4
};

static void loosen(mux_grammar *grammar, mux_element_type *type) {
    mux_particle content = type->content;
    bool may_be_empty = mux_particle_strip_optional(grammar, &content), is_plain = true;
    mux_particle_node group = mux_particle_of(grammar, content);
    if (group.kind != MUX_PARTICLE_ALL || group.count <= MOST_SPELT_OUT)
        return;
    mux_all_member *members = MUX_NEW(&grammar->arena, mux_all_member, group.count);
    mux_numbers choices = {0};
    for (size_t i = 0; members && i < group.count; i++) {
        mux_particle particle = group.items[i];
        bool optional = mux_particle_strip_optional(grammar, &particle);
        mux_particle_node member = mux_particle_of(grammar, particle);
        is_plain &= member.kind == MUX_PARTICLE_TYPES;
        members[i] = (mux_all_member){{member.items, member.count}, !optional};
        mux_grammar_push(grammar, &choices, particle);
    }
    mux_particle any = mux_particle_group(grammar, MUX_PARTICLE_CHOICE, &choices);
    if (!members || !is_plain)
        return;
    type->content = mux_particle_repeat(grammar, any, 0, MUX_UNBOUNDED);
    type->all = (mux_all_group){members, group.count, may_be_empty};
}

void mux_loosen_all_groups(mux_grammar *grammar) {
    for (size_t i = 0; i < grammar->types.count && mux_grammar_ok(grammar); i++)
        loosen(grammar, &grammar->types.items[i]);
}
