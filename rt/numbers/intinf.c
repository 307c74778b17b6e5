/* The arithmetic of IntInf.int, which compiled code calls for the overloaded operators. No divisor is zero.
 */
#include "intinf.h"

static int compare_magnitudes(const struct big *a, const struct big *b) {
  if (a->size != b->size) return a->size < b->size ? -1 : 1;
  return limbs_compare(a->limbs, b->limbs, a->size);
}

int64_t eml_intinf_compare(eml_value left, eml_value right) {
  struct big a, b;
  big_view(&a, left);
  big_view(&b, right);
  if (a.negative != b.negative) return a.negative ? -1 : 1;
  return a.negative ? compare_magnitudes(&b, &a) : compare_magnitudes(&a, &b);
}

static inline eml_value from_magnitude(double_limb n, bool negative) {
  limb limbs[] = {(limb)n, (limb)(n >> 64)};
  return limbs[1] ? big_copy(limbs, 2, negative) : big_copy(limbs, 1, negative);
}

static eml_value from_wide(__int128 n) { return from_magnitude(n < 0 ? -n : n, n < 0); }

static eml_value sum(eml_value left, eml_value right, bool negate_right) {
  if (right == eml_from_int(0)) return left;
  struct big a, b;
  big_view(&a, left);
  big_view(&b, right);
  b.negative ^= negate_right;
  bool same_sign = a.negative == b.negative;
  const struct big *large = &a, *small = &b;
  if (same_sign ? a.size < b.size : compare_magnitudes(&a, &b) < 0) large = &b, small = &a;
  size_t size = large->size + same_sign;
  limb *r = big_start(size);
  if (same_sign) r[size - 1] = eml_limbs_add(r, large->limbs, large->size, small->limbs, small->size);
  else eml_limbs_sub(r, large->limbs, large->size, small->limbs, small->size);
  return big_finish(r, size, large->negative);
}

eml_value eml_intinf_add(eml_value left, eml_value right) {
  if (eml_is_int(left & right)) return from_wide(eml_to_int(left) + eml_to_int(right));
  return left == eml_from_int(0) ? right : sum(left, right, false);
}

eml_value eml_intinf_sub(eml_value left, eml_value right) {
  if (eml_is_int(left & right)) return from_wide(eml_to_int(left) - eml_to_int(right));
  return sum(left, right, true);
}

eml_value eml_intinf_neg(eml_value value) {
  struct big a;
  big_view(&a, value);
  return big_copy(a.limbs, a.size, !a.negative);
}

eml_value eml_intinf_mul(eml_value left, eml_value right) {
  if (eml_is_int(left & right)) return from_wide((__int128)eml_to_int(left) * eml_to_int(right));
  if (left == eml_from_int(0) || right == eml_from_int(1)) return left;
  if (right == eml_from_int(0) || left == eml_from_int(1)) return right;
  struct big a, b;
  big_view(&a, left);
  big_view(&b, right);
  limb *r = big_start(a.size + b.size);
  eml_limbs_mul(r, a.limbs, a.size, b.limbs, b.size);
  return big_finish(r, a.size + b.size, a.negative != b.negative);
}

enum rounding { TOWARDS_ZERO, DOWN };

/* Either result pointer may be null. */
static void divide(eml_value left, eml_value right, enum rounding rounding, eml_value *quotient,
                   eml_value *remainder) {
  struct big a, d;
  big_view(&a, left);
  big_view(&d, right);
  if (a.size == 2 && d.size == 1 && !a.negative && !d.negative) {
    /* A product of two machine integers, reduced by a third: too short to repay finding a reciprocal. */
    double_limb n = (double_limb)a.limbs[1] << 64 | a.limbs[0], q = n / d.limbs[0];
    if (quotient) *quotient = from_magnitude(q, false);
    if (remainder) *remainder = from_magnitude((limb)(n - q * d.limbs[0]), false);
    return;
  }
  bool opposite = a.negative != d.negative, may_adjust = rounding == DOWN && opposite;
  size_t qn = a.size < d.size ? 0 : a.size - d.size + 1;
  struct scratch space;
  limb *q = scratch_take(&space, qn + 1 + d.size), *r = q + qn + 1;
  q[qn] = 0;
  if (qn > 0) {
    eml_limbs_divide(q, remainder || may_adjust ? r : NULL, a.limbs, a.size, d.limbs, d.size);
  } else {
    memset(r, 0, d.size * sizeof(limb));
    memcpy(r, a.limbs, a.size * sizeof(limb));
  }
  if (may_adjust && limbs_trim(r, d.size) > 0) {
    eml_limbs_add(q, q, qn + 1, &(limb){1}, 1);
    eml_limbs_sub(r, d.limbs, d.size, r, d.size);
  }
  if (quotient) *quotient = big_copy(q, qn + 1, opposite);
  if (remainder) *remainder = big_copy(r, d.size, rounding == DOWN ? d.negative : a.negative);
  scratch_release(&space);
}

static eml_value quotient_of(eml_value left, eml_value right, enum rounding rounding) {
  eml_value quotient;
  divide(left, right, rounding, &quotient, NULL);
  return quotient;
}

static eml_value remainder_of(eml_value left, eml_value right, enum rounding rounding) {
  eml_value remainder;
  divide(left, right, rounding, NULL, &remainder);
  return remainder;
}

static eml_value pair_of(eml_value left, eml_value right, enum rounding rounding) {
  eml_value pair[2];
  divide(left, right, rounding, &pair[0], &pair[1]);
  return eml_make_record(2, pair);
}

eml_value eml_intinf_div(eml_value left, eml_value right) { return quotient_of(left, right, DOWN); }
eml_value eml_intinf_mod(eml_value left, eml_value right) { return remainder_of(left, right, DOWN); }
eml_value eml_intinf_div_mod(eml_value left, eml_value right) { return pair_of(left, right, DOWN); }
eml_value eml_intinf_quot(eml_value left, eml_value right) { return quotient_of(left, right, TOWARDS_ZERO); }
eml_value eml_intinf_rem(eml_value left, eml_value right) { return remainder_of(left, right, TOWARDS_ZERO); }
eml_value eml_intinf_quot_rem(eml_value left, eml_value right) { return pair_of(left, right, TOWARDS_ZERO); }
