/* The bitwise operations of IntInf, which treat a negative number as its infinite two's complement. */
#include "intinf.h"

/* Limb i of the two's complement of `x`, for i counting up from zero. `carry` starts as true. */
static inline limb complement_limb(const struct big *x, size_t i, bool *carry) {
  limb word = i < x->size ? x->limbs[i] : 0;
  if (x->negative) *carry = __builtin_add_overflow(~word, (limb)*carry, &word);
  return word;
}

enum operation { AND, OR, XOR };

static inline limb apply(enum operation operation, limb a, limb b) {
  return operation == AND ? a & b : operation == OR ? a | b : a ^ b;
}

static inline eml_value combine(enum operation operation, eml_value left, eml_value right) {
  struct big a, b;
  big_view(&a, left);
  big_view(&b, right);
  size_t size = (a.size > b.size ? a.size : b.size) + 1;
  /* Masking costs only the length of the mask. */
  if (operation == AND && !a.negative) size = a.size;
  if (operation == AND && !b.negative && b.size < size) size = b.size;
  limb *r = big_start(size);
  size_t plain = a.negative || b.negative ? 0 : a.size < b.size ? a.size : b.size;
  for (size_t i = 0; i < plain; i++) r[i] = apply(operation, a.limbs[i], b.limbs[i]);
  struct big result = {r, size, apply(operation, a.negative, b.negative), 0};
  bool carry_a = true, carry_b = true, carry_r = true;
  for (size_t i = plain; i < size; i++) {
    r[i] = apply(operation, complement_limb(&a, i, &carry_a), complement_limb(&b, i, &carry_b));
    r[i] = complement_limb(&result, i, &carry_r);
  }
  return big_finish(r, size, result.negative);
}

eml_value eml_intinf_and(eml_value left, eml_value right) { return combine(AND, left, right); }
eml_value eml_intinf_or(eml_value left, eml_value right) { return combine(OR, left, right); }
eml_value eml_intinf_xor(eml_value left, eml_value right) { return combine(XOR, left, right); }

eml_value eml_intinf_shift_left(eml_value value, uint64_t count) {
  struct big a;
  big_view(&a, value);
  size_t whole = count / 64, size = whole + a.size + 1;
  limb *r = big_start(size);
  memset(r, 0, whole * sizeof(limb));
  r[size - 1] = eml_limbs_shift_left(r + whole, a.limbs, a.size, count % 64);
  return big_finish(r, size, a.negative);
}

/* Rounds down. */
eml_value eml_intinf_shift_right(eml_value value, uint64_t count) {
  struct big a;
  big_view(&a, value);
  size_t whole = count / 64;
  if (whole >= a.size) return eml_from_int(a.negative ? -1 : 0);
  size_t size = a.size - whole + 1;
  limb *r = big_start(size);
  r[size - 1] = 0;
  limb lost = eml_limbs_shift_right(r, a.limbs + whole, size - 1, count % 64);
  if (a.negative && (lost || limbs_trim(a.limbs, whole) > 0)) eml_limbs_add(r, r, size, &(limb){1}, 1);
  return big_finish(r, size, a.negative);
}

/* Of the magnitude. */
int64_t eml_intinf_bit_length(eml_value value) {
  struct big a;
  big_view(&a, value);
  return a.size == 0 ? 0 : big_bit_length(&a);
}

/* In two's complement, of a value that is not zero. */
uint64_t eml_intinf_low_bits(eml_value value) {
  struct big a;
  big_view(&a, value);
  return a.negative ? -a.limbs[0] : a.limbs[0];
}
