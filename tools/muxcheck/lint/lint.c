#include "tools/muxcheck/lint.h"

#include <stdio.h>

#include "codegen/setup.h"
#include "runtime/support/file.h"
#include "tools/muxcheck/lint/ask.h"

enum {
    MOST_RIVALS_NAMED = 3
};

typedef struct linter {
    asker asker;
    rule_set set;
    mux_buffer message;
    size_t findings;
} linter;

/* Prints the message, and empties it. */
static void report(linter *l, const rule *r, const char *kind) {
    mux_buffer line = {0};
    mux_str message = mux_buffer_str(&l->message);
    if (l->asker.asked->json) {
        mux_buffer_puts(&line, "{\"file\":");
        mux_buffer_quote(&line, mux_str_of(r->file));
        mux_buffer_printf(&line, ",\"line\":%ld,\"kind\":\"%s\",\"message\":", r->line, kind);
        mux_buffer_quote(&line, message);
        mux_buffer_puts(&line, "}\n");
    } else {
        mux_buffer_printf(&line, "%s:%ld: %s: %.*s\n", r->file, r->line, kind, (int)message.size,
                          message.data);
    }
    line.failed |= l->message.failed;
    paint_output(&line, 0, l->asker.asked->json ? MUX_STYLE_JSON : MUX_STYLE_FINDING);
    l->asker.failed |= !print_text(&line);
    l->findings++;
    l->message.size = 0;
}

/* Adds the rule's label to the message, on one line. A rule other than `from` gets its place. */
static void mention(linter *l, const rule *r, const rule *from) {
    mux_buffer_put(&l->message, '\'');
    for (size_t i = 0; i < r->label.size; i++) {
        const char *byte = r->label.data + i;
        mux_buffer_append(&l->message, strchr("\r\n", *byte) ? " " : byte, 1);
    }
    mux_buffer_put(&l->message, '\'');
    if (r != from && strcmp(r->file, from->file) == 0)
        mux_buffer_printf(&l->message, " (line %ld)", r->line);
    else if (r != from)
        mux_buffer_printf(&l->message, " (%s:%ld)", r->file, r->line);
}

static verdict ask(linter *l, rule *r, lint_question asked) {
    asked.subject = r;
    verdict found = ask_about(&l->asker, asked);
    r->is_undecided |= found == UNKNOWN;
    return found;
}

static void check_alive(linter *l, rule *r) {
    mux_buffer name = {0};
    r->is_dead = ask(l, r, (lint_question){.wildcard = &name}) == NO;
    if (r->is_dead) {
        bool asserts = r->form == RULE_ASSERTION;
        mention(l, r, r);
        mux_buffer_printf(&l->message, " %s in any %sdocument",
                          asserts ? "has nothing to report" : "matches nothing",
                          l->asker.schema ? "valid " : "");
        report(l, r, asserts ? "vacuous" : "dead");
    } else if (name.size) {
        mux_buffer_puts(&l->message, "in ");
        mention(l, r, r);
        mux_buffer_printf(&l->message, ", the schema admits '%.*s' only through a wildcard",
                          MUX_STR_ARG(name));
        report(l, r, "wildcard-only");
    }
    mux_buffer_free(&name);
}

static bool are_rivals(const rule *a, const rule *b) {
    return a->form == RULE_PATTERN && b->form == RULE_PATTERN && a->source != b->source &&
           mux_str_equal(a->group, b->group) && may_overlap(a, b);
}

/* Above 0 if the first wins, and 0 for a tie. */
static int compare_ranks(const rule *a, const rule *b) {
    if (a->precedence != b->precedence)
        return a->precedence > b->precedence ? 1 : -1;
    return (a->priority > b->priority) - (a->priority < b->priority);
}

static void report_shadowed(linter *l, const rule *r, rule_list winners) {
    size_t count = 0;
    mention(l, r, r);
    mux_buffer_puts(&l->message, " always loses to ");
    for (size_t i = 0; i < winners.count; i++) {
        if (ask_about(&l->asker, (lint_question){r, .also = winners.items[i]}) == NO)
            continue;
        mux_buffer_puts(&l->message, count ? " or " : "");
        if (count++ == MOST_RIVALS_NAMED) {
            mux_buffer_puts(&l->message, "others");
            break;
        }
        mention(l, winners.items[i], r);
    }
    report(l, r, "shadowed");
}

/* A shortcut. A rule such as `*` has many rivals, but usually matches some name that none of them
 * tests for, and then their last steps are enough to show that it is not shadowed. */
static bool keeps_some_name(linter *l, const rule *r, rule_list winners) {
    return !r->steps->name.size &&
           ask_about(&l->asker, (lint_question){r, .rivals = winners, .by_last_steps = true}) ==
               YES;
}

static void check_shadowed(linter *l, rule *r) {
    rule_list winners = {0};
    for (const rule *other = l->set.rules.items; other < l->set.rules.items + l->set.rules.count;
         other++)
        if (!other->passes_on && compare_ranks(other, r) > 0 && are_rivals(other, r))
            l->set.arena.failed |= !MUX_PUSH(winners, other);
    if (winners.count && !keeps_some_name(l, r, winners) &&
        ask(l, r, (lint_question){.rivals = winners}) == NO)
        report_shadowed(l, r, winners);
    free(winners.items);
}

/* A pair is reported at its later rule. */
static void check_competing(linter *l, rule *r) {
    for (const rule *other = l->set.rules.items; other < r; other++) {
        witness example = {0};
        if (!other->is_dead && compare_ranks(other, r) == 0 && are_rivals(other, r) &&
            ask(l, r, (lint_question){.also = other, .example = &example}) == YES) {
            mention(l, r, r);
            mux_buffer_puts(&l->message, " and ");
            mention(l, other, r);
            mux_buffer_printf(&l->message, " both match %s in %.*s", example.path,
                              (int)example.xml.size - 1, example.xml.data);
            report(l, r, "competing");
        }
        witness_free(&example);
    }
}

/* A dead context has been reported already, so its assertions are not called vacuous as well. */
static bool has_live_context(const rule_set *set, const rule *assertion) {
    for (const rule *r = assertion; r > set->rules.items && r[-1].source == assertion->source; r--)
        if (r[-1].form == RULE_PATTERN && !r[-1].is_dead)
            return true;
    return false;
}

static int check_all(linter *l) {
    size_t undecided = 0;
    rule *rules = l->set.rules.items;
    for (size_t i = 0; i < l->set.rules.count && !l->asker.failed; i++) {
        if (rules[i].form == RULE_ASSERTION && !has_live_context(&l->set, &rules[i]))
            continue;
        check_alive(l, &rules[i]);
        if (!rules[i].is_dead && !rules[i].is_undecided) {
            check_shadowed(l, &rules[i]);
            check_competing(l, &rules[i]);
        }
        undecided += rules[i].is_undecided;
    }
    if (l->set.arena.failed)
        report_no_memory();
    if (l->set.arena.failed || l->asker.failed)
        return MUX_EXIT_TROUBLE;
    fprintf(stderr, "%s: %zu of %zu rules could not be decided\n", command_name, undecided,
            l->set.rules.count);
    return l->findings > 0;
}

/* Goes by the file's ending, or else by which of the two namespaces comes first in its text. */
static rule_reader *reader_for(const request *asked, const char *path) {
    const char *ending = strrchr(path, '.');
    if (asked->rules_path || mux_language_of_file(path) == MUX_LANGUAGE_RULES)
        return read_rules_file;
    if (ending && mux_str_is_among(mux_str_of(ending), mux_str_of(".sch|.xsl|.xslt")))
        return ending[1] == 's' ? read_schematron : read_stylesheet;
    mux_buffer bytes = {0};
    const char *text = mux_read_file(path, &bytes, NULL) ? mux_buffer_terminate(&bytes) : NULL;
    const char *rules = text ? strstr(text, "/schematron") : NULL;
    bool is_schematron = rules && !memmem(text, (size_t)(rules - text), "/XSL/Transform", 14);
    mux_buffer_free(&bytes);
    return is_schematron ? read_schematron : read_stylesheet;
}

int lint(const request *asked) {
    linter l = {.asker = {asked, .validator.source = asked->schema}};
    mux_error error;
    mux_schema *schema = NULL;
    const char *path = asked->rules_path ? asked->rules_path : asked->reader.sources.items[0].text;
    bool ok = reader_for(asked, path)(path, &asked->reader.options, &l.set, &error) &&
              (!asked->schema.path || (schema = mux_schema_read(&asked->schema, &error)));
    l.asker.schema = schema;
    if (!ok)
        report_error(&error);
    int status = ok ? check_all(&l) : MUX_EXIT_TROUBLE;
    mux_validator_free(&l.asker.validator);
    mux_regulars_free(&l.asker.pool);
    mux_schema_free(schema);
    mux_buffer_free(&l.message);
    free(l.set.rules.items);
    mux_arena_free(&l.set.arena);
    return status;
}
