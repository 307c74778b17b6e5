/* What the files that know how sequences hold numbers share. */
#ifndef EML_ARRAY_H
#define EML_ARRAY_H

#include "collector/gc.h"

#pragma GCC visibility push(hidden)

/* An element as a value or, if that would be a box, as what the box would hold. Not for a spread sequence. */
eml_value eml_element_word(eml_value sequence, size_t i);

/* The word that describes the records of a spread sequence. */
static inline eml_value *eml_shape(eml_value sequence) {
  return eml_fields(sequence) + eml_length(sequence) * eml_stride(eml_header(sequence));
}

/* The most words that an element of a spread sequence takes once it is built, with all that it leads to. */
#define EML_GATHERED_WORDS 64

/* Builds such an element in the space that is given. */
eml_value eml_gather(eml_value sequence, size_t i, eml_value *space);

/* Compares a spread vector with another of its type and length. */
bool eml_same_records(eml_value spread, eml_value other);

/* These two take a tagged index. */
eml_value eml_spread_get(eml_value sequence, eml_value index);
void eml_spread_set(eml_value array, eml_value index, eml_value record);

#pragma GCC visibility pop

#endif
