/* The minor collection: copies the young objects that are live to the top of the old generation.
 *
 * All that one root leads to is copied, breadth first, before the next root. That keeps each element of a
 * table together, where a single scan at the end would interleave them all. */
#include <string.h>

#include "gc.h"

/* Most objects fit in one block, and copying a whole one is faster than testing the size. */
#define BLOCK_WORDS 4

/* Makes the slot, which holds a young pointer, point at the object's copy. Returns the new top. A header is
 * odd, so an even one is the address of a copy made earlier. */
static inline eml_value *forward(eml_value *slot, eml_value *top) {
  eml_value *object = eml_object(*slot);
  uint64_t header = *object;
  if (!(header & 1)) {
    *slot = header;
    return top;
  }
  size_t words = 1 + eml_payload_words(header);
  memcpy(top, object, BLOCK_WORDS * WORD);
  if (__builtin_expect(words > BLOCK_WORDS, 0)) {
    memcpy(top + BLOCK_WORDS, object + BLOCK_WORDS, BLOCK_WORDS * WORD);
    if (words > 2 * BLOCK_WORDS) memcpy(top, object, words * WORD);
  }
  *slot = *object = (eml_value)(top + 1);
  return top + words;
}

static void promote_root(eml_value *root) {
  if (!eml_is_young(*root)) return;
  const uintptr_t mark = eml_nursery_mark;
  eml_value *object = eml_old.top, *top = forward(root, object);
  while (object < top) {
    uint64_t header = *object;
    EML_FOR_EACH_SLOT(object, header, slot, if (((*slot ^ mark) & YOUNG_BITS) == 0) top = forward(slot, top));
    object += 1 + eml_payload_words(header);
  }
  eml_old.top = top;
}

void eml_promote(void) {
  const uintptr_t mark = eml_nursery_mark;
  for (eml_value *object = eml_old.unscanned, *end = eml_old.top; object < end;) {
    uint64_t header = *object;
    EML_FOR_EACH_SLOT(object, header, slot, if (((*slot ^ mark) & YOUNG_BITS) == 0) promote_root(slot));
    object += 1 + eml_payload_words(header);
  }
  eml_visit_new_frames(promote_root);
  eml_drain_remembered(promote_root);
  eml_old.unscanned = eml_old.top;
}
