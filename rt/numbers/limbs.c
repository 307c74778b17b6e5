/* The operations on arrays of limbs that take one pass. */
#include "limbs.h"

#include <string.h>

limb eml_limbs_add(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  limb carry = eml_add_limbs(r, a, b, bn);
  size_t i = bn;
  for (; carry && i < an; i++) carry = (r[i] = a[i] + 1) == 0;
  if (r != a && i < an) memcpy(r + i, a + i, (an - i) * sizeof(limb));
  return carry;
}

limb eml_limbs_sub(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  limb borrow = eml_subtract_limbs(r, a, b, bn);
  size_t i = bn;
  for (; borrow && i < an; i++) borrow = (r[i] = a[i] - 1) == UINT64_MAX;
  if (r != a && i < an) memcpy(r + i, a + i, (an - i) * sizeof(limb));
  return borrow;
}

/* Two limbs, at any address. Compilers do not find these vectors for themselves at -O2. */
typedef limb limb_pair __attribute__((vector_size(2 * sizeof(limb)), aligned(sizeof(limb))));

static inline limb_pair pair_at(const limb *a) { return *(const limb_pair *)a; }

limb eml_limbs_shift_left(limb *r, const limb *a, size_t n, unsigned count) {
  if (n == 0 || count == 0) return memmove(r, a, n * sizeof(limb)), 0;
  limb spill = a[--n] >> (64 - count);
  for (; n >= 2; n -= 2)
    *(limb_pair *)(r + n - 1) = pair_at(a + n - 1) << count | pair_at(a + n - 2) >> (64 - count);
  if (n == 1) r[1] = a[1] << count | a[0] >> (64 - count);
  r[0] = a[0] << count;
  return spill;
}

limb eml_limbs_shift_right(limb *r, const limb *a, size_t n, unsigned count) {
  if (n == 0 || count == 0) return memmove(r, a, n * sizeof(limb)), 0;
  limb spill = a[0] << (64 - count);
  size_t i = 0;
  for (; i + 2 < n; i += 2)
    *(limb_pair *)(r + i) = pair_at(a + i) >> count | pair_at(a + i + 1) << (64 - count);
  if (i + 2 == n) r[i] = a[i] >> count | a[i + 1] << (64 - count);
  r[n - 1] = a[n - 1] >> count;
  return spill;
}

/* A row shorter than this does not repay the call. */
enum { FAST_ROW = 4 };

static inline bool is_fast(size_t n) {
  static enum { UNKNOWN, SLOW, FAST } rows;
  if (n < FAST_ROW) return false;
  if (__builtin_expect(rows == UNKNOWN, 0)) rows = eml_detect_fast_rows() ? FAST : SLOW;
  return rows == FAST;
}

limb eml_limbs_set_row(limb *r, const limb *a, size_t n, limb m) {
  if (is_fast(n)) return eml_fast_set_row(r, a, n, m);
  limb carry = 0;
  for (size_t i = 0; i < n; i++) {
    double_limb product = (double_limb)a[i] * m;
    limb low;
    carry = (limb)(product >> 64) + __builtin_add_overflow((limb)product, carry, &low);
    r[i] = low;
  }
  return carry;
}

limb eml_limbs_add_row(limb *r, const limb *a, size_t n, limb m) {
  if (is_fast(n)) return eml_fast_add_row(r, a, n, m);
  limb carry = 0;
  for (size_t i = 0; i < n; i++) {
    double_limb product = (double_limb)a[i] * m;
    limb x, high = (limb)(product >> 64) + __builtin_add_overflow(r[i], (limb)product, &x);
    carry = high + __builtin_add_overflow(x, carry, &x);
    r[i] = x;
  }
  return carry;
}

limb eml_limbs_subtract_row(limb *r, const limb *a, size_t n, limb m) {
  if (is_fast(n)) return eml_fast_subtract_row(r, a, n, m);
  limb borrow = 0;
  for (size_t i = 0; i < n; i++) {
    double_limb product = (double_limb)a[i] * m;
    limb x, high = (limb)(product >> 64) + __builtin_sub_overflow(r[i], (limb)product, &x);
    borrow = high + __builtin_sub_overflow(x, borrow, &x);
    r[i] = x;
  }
  return borrow;
}
