/* Describing an input: a survey counts its distinct paths, the report prints them, and rows and
 * fields are suggested from them. */
#include "mux/describe.h"

#include "runtime/describe/report.h"
#include "runtime/describe/suggest.h"
#include "runtime/describe/survey.h"
#include "runtime/reader/reader.h"

typedef struct description {
    mux_description public; /* first, so that its address is that of the whole */
    mux_buffer report;
    mux_arena arena;
} description;

void mux_description_free(mux_description *public) {
    description *self = (description *)public;
    if (!self)
        return;
    mux_buffer_free(&self->report);
    mux_arena_free(&self->arena);
    free(self);
}

/* Threads parse in parallel, but count in input order, so that the same names are always folded. */
static bool visit(void *context, const mux_tree_batch *loaded, const mux_batch *matches,
                  mux_error *error) {
    mux_survey *survey = context;
    if (!matches)
        mux_survey_batch(survey, loaded);
    mux_item item;
    for (size_t i = 0; mux_batch_item(matches, i, &item); i++)
        if (item.type == MUX_ITEM_NODE)
            mux_survey_match(survey, loaded->tree, (uint32_t)matches->outputs.items->items[i]);
        else
            mux_survey_value(survey, (mux_str){item.text, item.size});
    return !mux_survey_has_failed(survey) || mux_fail_memory(error);
}

static mux_description *sum_up(const mux_paths *paths, bool has_query, mux_error *error) {
    description *self = calloc(1, sizeof *self);
    if (self) {
        mux_write_report(paths, has_query, &self->report);
        if (mux_suggest_rows(paths, has_query, &self->arena, &self->public, &self->report) &&
            (self->public.report = mux_buffer_terminate(&self->report)))
            return &self->public;
        mux_description_free(&self->public);
    }
    mux_fail_memory(error);
    return NULL;
}

static bool may_pass_over_error(const mux_reader *reader) {
    mux_code code = reader->first_error.code;
    return reader->handler.report && (reader->read.keep_going || reader->read.load.recovers) &&
           code != MUX_ERROR_MEMORY && code != MUX_ERROR_STOPPED;
}

mux_description *mux_describe(mux_reader *reader, const mux_handler *handler, mux_error *error) {
    mux_survey survey = {0};
    if (!mux_reader_visit(reader, handler ? handler : &(mux_handler){0},
                          (mux_visitor){&survey, visit}, error))
        return NULL;
    mux_description *result = NULL;
    if (!reader->first_error.code || may_pass_over_error(reader))
        result = sum_up(&survey.paths, reader->query, error);
    else if (error)
        *error = reader->first_error;
    mux_survey_free(&survey);
    return result;
}
