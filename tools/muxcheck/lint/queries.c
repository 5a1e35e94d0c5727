/* The rules of --rules: queries, each a group of its own. */
#include "codegen/setup.h"
#include "frontend/rules/rules.h"
#include "runtime/support/file.h"
#include "tools/muxcheck/lint/rules.h"

static bool add_queries(const char *path, const mux_parse_options *options, mux_logic *logic,
                        mux_str text, mux_rules_file *file, rule_set *set, mux_error *error) {
    if (!mux_rules_file_read(text, file, error))
        return false;
    for (size_t i = 0; i < file->rules.count; i++) {
        const mux_named_xpath *named = &file->rules.items[i];
        mux_selection selection;
        if (!mux_select_by_text(logic, MUX_LANGUAGE_XPATH, named->xpath, options, &selection,
                                error)) {
            mux_place_in_rules_file(text, named, error);
            return false;
        }
        rule added = {path,
                      named->line,
                      set->source_count++,
                      .pattern = mux_arena_str(&set->arena, named->xpath),
                      .label = mux_arena_str(&set->arena, named->name),
                      .form = RULE_QUERY};
        set->arena.failed |= !MUX_PUSH(set->rules, added);
    }
    return true;
}

bool read_rules_file(const char *path, const mux_parse_options *options, rule_set *set,
                     mux_error *error) {
    mux_logic *logic = mux_logic_new();
    mux_buffer bytes = {0};
    mux_rules_file file = {0};
    mux_str text;
    mux_error cause = {0};
    bool ok = (logic || mux_fail_memory(error)) && mux_read_file(path, &bytes, error);
    if (ok && !(mux_decode_query_file(logic, mux_buffer_str(&bytes), &text, &cause) &&
                add_queries(path, options, logic, text, &file, set, &cause)))
        ok = mux_fail(error, cause.code, "%s:%ld: %s", path, (long)cause.line, cause.message);
    mux_rules_file_free(&file);
    mux_buffer_free(&bytes);
    mux_logic_free(logic);
    return ok;
}
