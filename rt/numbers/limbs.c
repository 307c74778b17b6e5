/* Adds, subtracts, shifts and multiplies arrays of limbs. */
#include "limbs.h"

#include <string.h>

/* Below this many limbs in the shorter operand, the quadratic method is the faster. */
enum { KARATSUBA_THRESHOLD = 40 };

limb eml_limbs_add(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  limb carry = 0;
  size_t i = 0;
#pragma GCC unroll 4
  for (; i < bn; i++) {
    limb sum;
    limb first = __builtin_add_overflow(a[i], b[i], &sum);
    carry = first + __builtin_add_overflow(sum, carry, &sum);
    r[i] = sum;
  }
  for (; carry && i < an; i++) carry = (r[i] = a[i] + 1) == 0;
  if (r != a && i < an) memcpy(r + i, a + i, (an - i) * sizeof(limb));
  return carry;
}

limb eml_limbs_sub(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  limb borrow = 0;
  size_t i = 0;
#pragma GCC unroll 4
  for (; i < bn; i++) {
    limb difference;
    limb first = __builtin_sub_overflow(a[i], b[i], &difference);
    borrow = first + __builtin_sub_overflow(difference, borrow, &difference);
    r[i] = difference;
  }
  for (; borrow && i < an; i++) borrow = (r[i] = a[i] - 1) == UINT64_MAX;
  if (r != a && i < an) memcpy(r + i, a + i, (an - i) * sizeof(limb));
  return borrow;
}

limb eml_limbs_shift_left(limb *r, const limb *a, size_t n, unsigned count) {
  limb spill = 0;
  for (size_t i = 0; i < n; i++) {
    limb x = a[i];
    r[i] = x << count | spill;
    spill = x >> 1 >> (63 - count);
  }
  return spill;
}

limb eml_limbs_shift_right(limb *r, const limb *a, size_t n, unsigned count) {
  limb spill = 0;
  while (n--) {
    limb x = a[n];
    r[n] = x >> count | spill;
    spill = x << 1 << (63 - count);
  }
  return spill;
}

limb eml_limbs_mul_1(limb *r, const limb *a, size_t n, limb m, limb carry) {
#pragma GCC unroll 4
  for (size_t i = 0; i < n; i++) {
    double_limb product = (double_limb)a[i] * m;
    limb low;
    carry = (limb)(product >> 64) + __builtin_add_overflow((limb)product, carry, &low);
    r[i] = low;
  }
  return carry;
}

/* Sums each column of partial products in three limbs, so that the inner loop stores nothing. */
static void mul_by_columns(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  double_limb sum = 0;
  for (size_t column = 0; column < an + bn - 1; column++) {
    size_t first = column < an ? 0 : column - an + 1;
    size_t end = column < bn ? column + 1 : bn;
    limb overflow = 0;
    for (size_t j = first; j < end; j++)
      overflow += __builtin_add_overflow(sum, (double_limb)a[column - j] * b[j], &sum);
    r[column] = (limb)sum;
    sum = sum >> 64 | (double_limb)overflow << 64;
  }
  r[an + bn - 1] = (limb)sum;
}

/* `b` is no longer than the low part of `a`, which has `half` limbs. */
static void mul_unbalanced(limb *r, const limb *a, size_t an, const limb *b, size_t bn, size_t half) {
  struct scratch space;
  limb *overlap = scratch_take(&space, bn);
  eml_limbs_mul(r, a, half, b, bn);
  memcpy(overlap, r + half, bn * sizeof(limb));
  eml_limbs_mul(r + half, a + half, an - half, b, bn);
  eml_limbs_add(r + half, r + half, an + bn - half, overlap, bn);
  scratch_release(&space);
}

/* Karatsuba's method: the middle term is (a0 + a1)(b0 + b1) - a0 b0 - a1 b1. */
static void mul_balanced(limb *r, const limb *a, size_t an, const limb *b, size_t bn, size_t half) {
  struct scratch space;
  size_t middle_size = 2 * half + 2, high_size = an + bn - 2 * half;
  limb *a_sum = scratch_take(&space, 2 * middle_size), *b_sum = a_sum + half + 1, *middle = b_sum + half + 1;
  a_sum[half] = eml_limbs_add(a_sum, a, half, a + half, an - half);
  b_sum[half] = eml_limbs_add(b_sum, b, half, b + half, bn - half);
  eml_limbs_mul(middle, a_sum, half + 1, b_sum, half + 1);
  eml_limbs_mul(r, a, half, b, half);
  eml_limbs_mul(r + 2 * half, a + half, an - half, b + half, bn - half);
  eml_limbs_sub(middle, middle, middle_size, r, 2 * half);
  eml_limbs_sub(middle, middle, middle_size, r + 2 * half, high_size);
  eml_limbs_add(r + half, r + half, half + high_size, middle, limbs_trim(middle, middle_size));
  scratch_release(&space);
}

void eml_limbs_mul(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  size_t half = (an + 1) / 2;
  if (an < bn) eml_limbs_mul(r, b, bn, a, an);
  else if (bn == 1) r[an] = eml_limbs_mul_1(r, a, an, b[0], 0);
  else if (bn < KARATSUBA_THRESHOLD) mul_by_columns(r, a, an, b, bn);
  else if (bn <= half) mul_unbalanced(r, a, an, b, bn, half);
  else mul_balanced(r, a, an, b, bn, half);
}
