/* Seeded random XPaths and documents over one small vocabulary. The caller frees every string. */
#pragma once

#include "tests/support/random.h"

/* One expression in two spellings, which differ where libxml2 needs help to give the standard's
 * answer or to match names as they are written. */
typedef struct spellings {
    char *mux, *libxml2;
} spellings;

spellings random_xpath(rng *random, bool strict);
spellings random_field(rng *random, bool strict);
void spellings_free(spellings text);

/* Mixed content, namespaces, comments and instructions, with about `size` elements. */
char *random_document(rng *random, unsigned size);

/* MUX_SEED and MUX_ROUNDS (a factor) in the environment give other and longer runs. */
rng seeded(unsigned stream);
unsigned rounds(unsigned usual);
