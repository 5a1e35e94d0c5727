/* Checks that each variable has one definition, and that no blocks use each other in a cycle. */
#include <inttypes.h>

#include "frontend/mx/syntax.h"
#include "runtime/support/suggest.h"

typedef struct checker {
    mux_mx_file *file;
    mux_lexer *lexer;
    mux_intern names;                   /* numbered like the equations */
    MUX_ARRAY(const mux_phrase *) uses; /* of other blocks' variables, by the block that uses */
    struct visit {
        size_t next_use, end_use;
        size_t caller;
        enum {
            UNSEEN,
            OPEN,
            DONE
        } state;
    } * visits; /* by block */
} checker;

static bool define(checker *c, size_t index) {
    const mux_equation *equation = &c->file->equations.items[index];
    uint32_t number = mux_intern_add(&c->names, equation->name.data, equation->name.size);
    if (number == index)
        return true;
    if (number == MUX_NONE)
        return mux_fail_memory(c->lexer->error);
    mux_error first;
    mux_fail_at(&first, MUX_OK, c->lexer->text, c->file->equations.items[number].span.offset, 0,
                "first definition");
    return MUX_LEX_FAIL(c->lexer, equation->span,
                        "$%.*s is already defined, at %" PRIu64 ":%" PRIu64
                        "; rename one, or join the two bodies with '|'",
                        MUX_STR_ARG(equation->name), first.line, first.column);
}

static bool refuse_undefined(checker *c, const mux_phrase *use) {
    mux_str name = use->variable.name;
    mux_suggestion suggestion = {.typed = name};
    for (size_t i = 0; i < c->names.keys.count; i++)
        mux_suggest(&suggestion, c->names.keys.items[i].data);
    if (suggestion.best)
        return MUX_LEX_FAIL(c->lexer, use->span, "$%.*s is not defined; did you mean $%s?",
                            MUX_STR_ARG(name), suggestion.best);
    return MUX_LEX_FAIL(c->lexer, use->span,
                        "$%.*s is not defined; give it an equation in an lfp or gfp block",
                        MUX_STR_ARG(name));
}

static bool resolve(checker *c, mux_phrase *node, size_t block) {
    for (size_t i = 0; i < node->part_count; i++) {
        if (!resolve(c, node->parts[i], block))
            return false;
        node->uses_block |= node->parts[i]->uses_block;
    }
    if (node->kind != MUX_PHRASE_VARIABLE)
        return true;
    uint32_t number =
        mux_intern_find(&c->names, node->variable.name.data, node->variable.name.size);
    if (number == MUX_NONE)
        return refuse_undefined(c, node);
    node->variable.equation = number;
    node->uses_block = c->file->equations.items[number].block == block;
    return node->uses_block || MUX_PUSH(c->uses, node) || mux_fail_memory(c->lexer->error);
}

static bool resolve_block(checker *c, size_t index) {
    mux_equation_block block = c->file->blocks.items[index];
    c->visits[index].next_use = c->uses.count;
    for (size_t i = block.first; i < block.first + block.count; i++)
        if (!resolve(c, c->file->equations.items[i].body, index))
            return false;
    c->visits[index].end_use = c->uses.count;
    return true;
}

static bool refuse_cycle(checker *c, const mux_phrase *use, size_t user) {
    const mux_phrase *entry = c->uses.items[c->visits[c->visits[user].caller].next_use - 1];
    return MUX_LEX_FAIL(c->lexer, use->span,
                        "the blocks of $%.*s and $%.*s depend on each other; "
                        "put variables that use each other in one block",
                        MUX_STR_ARG(entry->variable.name), MUX_STR_ARG(use->variable.name));
}

/* A depth-first search without recursion: `caller` is its stack. */
static bool search_cycle(checker *c, size_t block) {
    c->visits[block].caller = SIZE_MAX;
    while (block != SIZE_MAX) {
        struct visit *visit = &c->visits[block];
        if (visit->next_use == visit->end_use) {
            visit->state = DONE;
            block = visit->caller;
            continue;
        }
        visit->state = OPEN;
        const mux_phrase *use = c->uses.items[visit->next_use++];
        size_t used = c->file->equations.items[use->variable.equation].block;
        if (c->visits[used].state == OPEN)
            return refuse_cycle(c, use, block);
        if (c->visits[used].state == UNSEEN) {
            c->visits[used].caller = block;
            block = used;
        }
    }
    return true;
}

bool mux_mx_check_variables(mux_mx_file *file) {
    checker c = {file, &file->lexer,
                 .visits = MUX_NEW(&file->lexer.arena, struct visit, file->blocks.count)};
    if (!c.visits)
        return mux_fail_memory(file->lexer.error);
    bool ok = true;
    for (size_t i = 0; ok && i < file->equations.count; i++)
        ok = define(&c, i);
    ok = ok && resolve(&c, file->query, SIZE_MAX);
    for (size_t i = 0; ok && i < file->blocks.count; i++)
        ok = resolve_block(&c, i);
    for (size_t i = 0; ok && i < file->blocks.count; i++)
        ok = search_cycle(&c, i);
    mux_intern_free(&c.names);
    free(c.uses.items);
    return ok;
}
