#include "frontend/schema/schemas.h"

#include <libxml/parser.h>
#include <libxml/xmlschemas.h>
#include <limits.h>

#include "frontend/schema/readers.h"

static const struct {
    mux_schema_reader *read;
    bool (*validate)(mux_validator *validator, xmlDoc *document, mux_error *error);
} languages[] = {
    [MUX_SCHEMA_DTD] = {mux_read_dtd, mux_libxml_validate_dtd},
    [MUX_SCHEMA_XSD] = {mux_read_xsd, mux_libxml_validate_xsd},
    [MUX_SCHEMA_SDTD] = {mux_read_sdtd, NULL},
};

bool mux_keep_root(mux_root_filter *filter, mux_name_test name) {
    if (!filter->wanted)
        return true;
    const char *local = filter->wanted, *brace = strchr(local, '}');
    if (name.match == MUX_NAME_BOUND && local[0] == '{' && brace) {
        if (!mux_str_equal(name.uri, (mux_str){local + 1, (size_t)(brace - local) - 1}))
            return false;
        local = brace + 1;
    }
    filter->suggestion.typed = mux_str_of(local);
    mux_suggest(&filter->suggestion, name.name.data);
    bool kept = mux_str_is(name.name, local);
    filter->found |= kept;
    return kept;
}

static void fail_root(const char *path, const mux_root_filter *roots, mux_error *error) {
    const char *near = roots->suggestion.best;
    mux_fail(error, MUX_ERROR_ARGUMENT, "%s: no root element is named '%s'%s%s%s", path,
             roots->wanted, near ? "; did you mean '" : "", near ? near : "", near ? "'?" : "");
}

mux_schema *mux_schema_read(const mux_schema_source *source, mux_error *error) {
    mux_grammar grammar = {.has_odd_casts = source->with_odd_casts};
    mux_root_filter roots = {.wanted = source->root};
    mux_libxml_trap trap;
    mux_libxml_set_trap(&trap, &grammar.error, MUX_ERROR_QUERY);
    languages[source->language].read(source->path, &roots, &grammar);
    mux_libxml_lift_trap(&trap);

    if (mux_grammar_ok(&grammar) && roots.wanted && !roots.found)
        fail_root(source->path, &roots, &grammar.error);
    else if (mux_grammar_ok(&grammar) && grammar.roots.count == 0)
        mux_fail(&grammar.error, MUX_ERROR_QUERY, "%s: the schema declares no root element",
                 source->path);
    mux_schema *schema = mux_grammar_compile(&grammar, error);
    if (!schema && grammar.error.code == MUX_ERROR_LIMIT)
        mux_fail(error, MUX_ERROR_LIMIT, "%s: %s", source->path, grammar.error.message);
    mux_grammar_free(&grammar);
    return schema;
}

bool mux_validate(mux_validator *validator, mux_str document, mux_error *error) {
    const mux_schema_source *source = &validator->source;
    if (document.size > INT_MAX)
        return mux_fail(error, MUX_ERROR_LIMIT, "the document is too large to validate");
    mux_error fault = {0};
    mux_libxml_trap trap;
    mux_libxml_set_trap(&trap, &fault, MUX_ERROR_DOCUMENT);
    xmlDoc *tree = xmlReadMemory(document.data, (int)document.size, NULL, NULL,
                                 XML_PARSE_NONET | XML_PARSE_HUGE);
    bool valid = tree && (!languages[source->language].validate ||
                          languages[source->language].validate(validator, tree, &fault));
    xmlFreeDoc(tree);
    mux_libxml_lift_trap(&trap);
    if (valid)
        return true;
    if (fault.code == MUX_OK)
        return mux_fail(error, MUX_ERROR_DOCUMENT, "the document is not valid");
    return mux_fail(error, fault.code, "%s", fault.message);
}

void mux_validator_free(mux_validator *validator) {
    if (validator->loaded && validator->source.language == MUX_SCHEMA_XSD)
        xmlSchemaFree(validator->loaded);
    else if (validator->loaded)
        xmlFreeDoc(validator->loaded);
    validator->loaded = NULL;
}
