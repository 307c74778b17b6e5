/* Arithmetic on natural numbers held as arrays of 64-bit limbs, least significant first. */
#ifndef EML_LIMBS_H
#define EML_LIMBS_H

#include <stdlib.h>

#include "../processor/limb_loops.h"
#include "../runtime.h"

typedef unsigned __int128 double_limb;

/* These two need an >= bn, write an limbs and return the carry or the borrow. `r` may be `a` or `b`. */
limb eml_limbs_add(limb *r, const limb *a, size_t an, const limb *b, size_t bn);
limb eml_limbs_sub(limb *r, const limb *a, size_t an, const limb *b, size_t bn);
/* A row is a * m. These store it in, add it to or subtract it from n limbs of `r`, and return what is left
 * for the next limb. `r` may be `a`. */
limb eml_limbs_set_row(limb *r, const limb *a, size_t n, limb m);
limb eml_limbs_add_row(limb *r, const limb *a, size_t n, limb m);
limb eml_limbs_subtract_row(limb *r, const limb *a, size_t n, limb m);
/* Writes an + bn limbs, apart from both operands. Neither is empty. */
void eml_limbs_mul(limb *r, const limb *a, size_t an, const limb *b, size_t bn);
/* The count is below 64. Each writes n limbs and returns the bits that were shifted out. `r` may be `a`. */
limb eml_limbs_shift_left(limb *r, const limb *a, size_t n, unsigned count);
limb eml_limbs_shift_right(limb *r, const limb *a, size_t n, unsigned count);

/* Writes n limbs of the quotient and returns the remainder. `q` may be `a`. */
limb eml_limbs_divide_1(limb *q, const limb *a, size_t n, limb d);
/* Needs an >= dn and a divisor with no leading zero. Writes an - dn + 1 limbs to `q`, and dn to `r` unless it
 * is null. Neither overlaps an operand. */
void eml_limbs_divide(limb *q, limb *r, const limb *a, size_t an, const limb *d, size_t dn);

static inline int limbs_compare(const limb *a, const limb *b, size_t n) {
  while (n--)
    if (a[n] != b[n]) return a[n] < b[n] ? -1 : 1;
  return 0;
}

/* The length without leading zeros. */
static inline size_t limbs_trim(const limb *a, size_t n) {
  while (n > 0 && a[n - 1] == 0) n--;
  return n;
}

/* Working space, which is on the stack when it is small. */
struct scratch {
  limb *limbs;
  limb local[160];
};

static inline limb *scratch_take(struct scratch *s, size_t n) {
  s->limbs = n <= sizeof s->local / sizeof(limb) ? s->local : malloc(n * sizeof(limb));
  if (!s->limbs) eml_out_of_memory();
  return s->limbs;
}

static inline void scratch_release(struct scratch *s) {
  if (s->limbs != s->local) free(s->limbs);
}

#endif
