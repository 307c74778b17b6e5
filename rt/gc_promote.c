/* The minor collection: copies the young objects that are live to the top of the old generation. */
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
  if (words > 8 * BLOCK_WORDS) memcpy(top, object, words * WORD);
  else
    for (size_t i = BLOCK_WORDS; i < words; i += BLOCK_WORDS) memcpy(top + i, object + i, BLOCK_WORDS * WORD);
  *slot = *object = (eml_value)(top + 1);
  return top + words;
}

static void forward_root(eml_value *slot) {
  if (eml_is_young(*slot)) eml_old.top = forward(slot, eml_old.top);
}

void eml_promote(void) {
  eml_visit_new_frames(forward_root);
  eml_drain_remembered(forward_root);

  const uintptr_t mark = eml_nursery_mark;
  eml_value *top = eml_old.top;
  for (eml_value *object = eml_old.unscanned; object < top;) {
    uint64_t header = *object;
    EML_FOR_EACH_SLOT(object, header, slot, if (((*slot ^ mark) & YOUNG_BITS) == 0) top = forward(slot, top));
    object += 1 + eml_payload_words(header);
  }
  eml_old.unscanned = eml_old.top = top;
}
