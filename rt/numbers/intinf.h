/* Takes IntInf.int values apart and builds them, in the layout of docs/runtime.md. */
#ifndef EML_INTINF_H
#define EML_INTINF_H

#include <string.h>

#include "../collector/gc.h"
#include "limbs.h"

/* The sign and magnitude of either form. Zero has no limbs. It may point into itself, so it is never copied.
 */
struct big {
  const limb *limbs;
  size_t size;
  bool negative;
  limb only;
};

static inline void big_view(struct big *x, eml_value value) {
  if (eml_is_int(value)) {
    int64_t n = eml_to_int(value);
    x->negative = n < 0;
    x->only = n < 0 ? -n : n;
    x->limbs = &x->only;
    x->size = n != 0;
  } else {
    const limb *words = (const limb *)value;
    x->negative = words[0];
    x->limbs = words + 1;
    x->size = eml_length(value) / sizeof(limb) - 1;
  }
}

/* Room for a magnitude. Nothing else may be allocated before `big_finish`. */
static inline limb *big_start(size_t size) {
  eml_value *object = eml_try_alloc_young((size + 3) * sizeof(limb));
  if (!object) return (limb *)eml_alloc_string((size + 1) * sizeof(limb)) + 1;
  object[0] = eml_sequence_header(EML_STRING, (size + 1) * sizeof(limb));
  object[size + 2] = 0;
  return (limb *)object + 2;
}

static inline bool big_fits_int(const limb *limbs, size_t size, bool negative) {
  return size == 0 || (size == 1 && limbs[0] < ((limb)1 << 62) + negative);
}

static inline eml_value big_to_tagged(const limb *limbs, size_t size, bool negative) {
  return eml_from_int(size == 0 ? 0 : negative ? -(int64_t)limbs[0] : (int64_t)limbs[0]);
}

/* The canonical value of what `big_start (size)` returned. It may have leading zeros. */
static inline eml_value big_finish(limb *limbs, size_t size, bool negative) {
  size_t used = limbs_trim(limbs, size);
  if (big_fits_int(limbs, used, negative)) return big_to_tagged(limbs, used, negative);
  limbs[-1] = negative;
  if (used < size) eml_shorten_string((eml_value)(limbs - 1), (used + 1) * sizeof(limb));
  return (eml_value)(limbs - 1);
}

/* The same for a magnitude that is held elsewhere. */
static inline eml_value big_copy(const limb *limbs, size_t size, bool negative) {
  size = limbs_trim(limbs, size);
  if (big_fits_int(limbs, size, negative)) return big_to_tagged(limbs, size, negative);
  return big_finish(memcpy(big_start(size), limbs, size * sizeof(limb)), size, negative);
}

/* Of a value that is not zero. */
static inline uint64_t big_bit_length(const struct big *x) {
  return x->size * 64 - __builtin_clzll(x->limbs[x->size - 1]);
}

#endif
