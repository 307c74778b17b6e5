/* Divides arrays of limbs: long division for short divisors, and by halves, at the speed of multiplication,
 * for long ones. */
#include <string.h>

#include "limbs.h"

enum { HALVING_THRESHOLD = 48 };

/* A limb whose top bit is set, with the reciprocal that turns division by it into multiplication (Möller and
 * Granlund, 2011). */
struct divisor {
  limb value, reciprocal;
};

static struct divisor divisor_of(limb value) {
  return (struct divisor){value, (limb)(((double_limb)~value << 64 | UINT64_MAX) / value)};
}

/* Needs high < d.value. */
static inline limb divide_pair(limb high, limb low, struct divisor d, limb *remainder) {
  double_limb estimate = (double_limb)high * d.reciprocal + ((double_limb)high << 64 | low);
  limb q = (limb)(estimate >> 64) + 1, r = low - q * d.value;
  limb too_large = -(limb)(r > (limb)estimate);
  q += too_large;
  r += too_large & d.value;
  if (__builtin_expect(r >= d.value, 0)) {
    q++;
    r -= d.value;
  }
  *remainder = r;
  return q;
}

limb eml_limbs_divide_1(limb *q, const limb *a, size_t n, limb d) {
  unsigned shift = __builtin_clzll(d);
  struct divisor scaled = divisor_of(d << shift);
  limb r = 0;
  while (n--) q[n] = divide_pair(r | a[n] >> 1 >> (63 - shift), a[n] << shift, scaled, &r);
  return r >> shift;
}

/* The quotient of three limbs by two, or the largest limb. It is the next digit or one more. */
static limb estimate_digit(const limb top[3], struct divisor high, limb next) {
  limb digit = UINT64_MAX, r;
  if (top[2] < high.value) digit = divide_pair(top[2], top[1], high, &r);
  else if (__builtin_add_overflow(top[1], high.value, &r)) return digit;
  while ((double_limb)digit * next > ((double_limb)r << 64 | top[0])) {
    digit--;
    if (__builtin_add_overflow(r, high.value, &r)) break;
  }
  return digit;
}

/* Knuth's algorithm D. */
static void divide_long(limb *q, limb *r, const limb *a, size_t an, const limb *d, size_t dn) {
  struct scratch space;
  limb *u = scratch_take(&space, an + 1 + dn), *v = u + an + 1;
  unsigned shift = __builtin_clzll(d[dn - 1]);
  u[an] = eml_limbs_shift_left(u, a, an, shift);
  eml_limbs_shift_left(v, d, dn, shift);
  struct divisor high = divisor_of(v[dn - 1]);
  for (size_t j = an - dn + 1; j--;) {
    limb digit = estimate_digit(u + j + dn - 2, high, v[dn - 2]);
    if (eml_limbs_subtract_row(u + j, v, dn, digit) > u[j + dn]) {
      digit--;
      eml_limbs_add(u + j, u + j, dn, v, dn);
    }
    q[j] = digit;
  }
  if (r) eml_limbs_shift_right(r, u, dn, shift);
  scratch_release(&space);
}

/* For a quotient much shorter than the divisor. Dividing by the top qn + 1 limbs alone gives it or one more.
 */
static void divide_by_top(limb *q, limb *r, const limb *a, size_t an, const limb *d, size_t dn) {
  size_t qn = an - dn + 1, dropped = dn - qn - 1;
  struct scratch space;
  limb *product = scratch_take(&space, 2 * dn), *rest = r ? r : product + dn, *top = rest + dropped;
  eml_limbs_divide(q, top, a + dropped, an - dropped, d + dropped, qn + 1);
  bool surely_right = top[qn] != 0 || limbs_compare(top, q, qn) >= 0;
  if (r || !surely_right) {
    memcpy(rest, a, dropped * sizeof(limb));
    eml_limbs_mul(product, d, dropped, q, qn);
    if (eml_limbs_sub(rest, rest, dn, product, dn - 1)) {
      eml_limbs_sub(q, q, qn, &(limb){1}, 1);
      eml_limbs_add(rest, rest, dn, d, dn);
    }
  }
  scratch_release(&space);
}

/* Finds the high half of the quotient, then the low half from what remains. */
static void divide_by_halves(limb *q, limb *r, const limb *a, size_t an, const limb *d, size_t dn) {
  size_t low = (an - dn + 1) / 2;
  struct scratch space;
  limb *rest = scratch_take(&space, low + dn);
  memcpy(rest, a, low * sizeof(limb));
  eml_limbs_divide(q + low, rest + low, a + low, an - low, d, dn);
  /* The second division writes a leading zero over this limb. */
  limb lowest_of_high = q[low];
  eml_limbs_divide(q, r, rest, low + dn, d, dn);
  q[low] = lowest_of_high;
  scratch_release(&space);
}

void eml_limbs_divide(limb *q, limb *r, const limb *a, size_t an, const limb *d, size_t dn) {
  size_t qn = an - dn + 1;
  if (dn == 1) {
    limb remainder = eml_limbs_divide_1(q, a, an, d[0]);
    if (r) r[0] = remainder;
  } else if (dn > qn + 8) {
    divide_by_top(q, r, a, an, d, dn);
  } else if (dn < HALVING_THRESHOLD) {
    divide_long(q, r, a, an, d, dn);
  } else {
    divide_by_halves(q, r, a, an, d, dn);
  }
}
