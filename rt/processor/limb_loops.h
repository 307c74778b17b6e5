/* The inner loops of IntInf, which each target provides in assembly. `r` may be an operand. */
#ifndef EML_LIMB_LOOPS_H
#define EML_LIMB_LOOPS_H

#include "../eml.h"

#pragma GCC visibility push(hidden)

typedef uint64_t limb;

/* Each writes n limbs and returns the carry or the borrow. */
limb eml_add_limbs(limb *r, const limb *a, const limb *b, size_t n);
limb eml_subtract_limbs(limb *r, const limb *a, const limb *b, size_t n);

/* Whether this processor has the instructions that the three below need. It may be slow to ask. */
bool eml_detect_fast_rows(void);
/* The rows of limbs.h, for an n above zero. */
limb eml_fast_set_row(limb *r, const limb *a, size_t n, limb m);
limb eml_fast_add_row(limb *r, const limb *a, size_t n, limb m);
limb eml_fast_subtract_row(limb *r, const limb *a, size_t n, limb m);

#pragma GCC visibility pop

#endif
