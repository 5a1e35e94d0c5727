#include "tests/support/cases.h"

#include <criterion/criterion.h>
#include <stdio.h>

case_table cases_read(const char *path, size_t field_count) {
    char full_path[4096];
    snprintf(full_path, sizeof full_path, "%s/%s", MUX_SOURCE_DIR, path);
    FILE *file = fopen(full_path, "r");
    cr_assert(file, "cannot open %s", full_path);

    case_table table = {0};
    char *line = NULL;
    size_t capacity = 0;
    for (unsigned number = 1; getline(&line, &capacity, file) > 0; number++) {
        line[strcspn(line, "\r\n")] = '\0';
        if (!*line || *line == '#')
            continue;
        case_row row = {.line = number};
        size_t count = 0;
        for (char *rest = line; rest && count < MOST_CASE_FIELDS;)
            row.fields[count++] = mux_arena_str(&table.arena, mux_str_of(strsep(&rest, "\t"))).data;
        cr_assert_eq(count, field_count, "%s:%u has %zu fields", path, number, count);
        cr_assert(MUX_PUSH(table.rows, row));
    }
    free(line);
    fclose(file);
    cr_assert(table.rows.count, "%s has no cases", path);
    return table;
}

void cases_free(case_table *table) {
    free(table->rows.items);
    mux_arena_free(&table->arena);
}

void cases_unmark(const char *marked, mux_buffer *query, size_t *start, size_t *end) {
    for (; *marked; marked += 2) {
        if (strncmp(marked, "«", 2) == 0)
            *start = query->size;
        else if (strncmp(marked, "»", 2) == 0)
            *end = query->size;
        else if (strncmp(marked, "\\n", 2) == 0)
            mux_buffer_put(query, '\n');
        else
            mux_buffer_put(query, *marked--);
    }
}
