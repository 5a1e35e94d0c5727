/* The rules of a stylesheet: a mode is a group. */
#include "frontend/xslt/xslt.h"
#include "tools/muxcheck/lint/rules.h"

/* A file that comes in twice counts where it ranks highest. */
static bool comes_again(const mux_stylesheet *sheet, const mux_template *one) {
    const mux_template *end = sheet->templates.items + sheet->templates.count;
    for (const mux_template *other = sheet->templates.items; other < end; other++)
        if (other->line == one->line && other->file != one->file &&
            strcmp(other->file, one->file) == 0 &&
            (other->precedence == one->precedence ? other > one
                                                  : other->precedence > one->precedence))
            return true;
    return false;
}

bool read_stylesheet(const char *path, const mux_parse_options *options, rule_set *set,
                     mux_error *error) {
    (void)options;
    mux_stylesheet sheet;
    bool ok = mux_stylesheet_read(path, &sheet, error);
    set->arena = sheet.arena;
    sheet.arena = (mux_arena){0};
    for (size_t i = 0; ok && i < sheet.templates.count; i++) {
        const mux_template *t = &sheet.templates.items[i];
        if (!comes_again(&sheet, t))
            add_alternatives(set,
                             (rule){t->file, t->line, .pattern = t->match, .bindings = t->bindings,
                                    .is_xpath2 = t->is_xpath2, .group = t->mode,
                                    .precedence = t->precedence, .priority = t->priority,
                                    .passes_on = t->passes_on, .is_unreadable = t->is_conditional});
    }
    mux_stylesheet_free(&sheet);
    return ok;
}
