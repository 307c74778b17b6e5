/* Multiplies arrays of limbs: by rows when one is short, and otherwise in halves or in thirds. A square is
 * known by its two operands being one, and its parts are squares too. */
#include <string.h>

#include "limbs.h"

/* The limbs in the shorter operand from which each method is faster than the one before. */
enum { SQUARE_THRESHOLD = 12, HALVES_THRESHOLD = 24, SQUARE_HALVES_THRESHOLD = 48, THIRDS_THRESHOLD = 150 };

/* An operand of n limbs needs no more working space than this, for all the levels of a product. */
static size_t space_for(size_t n) { return 6 * n + 512; }

static void multiply(limb *r, const limb *a, size_t an, const limb *b, size_t bn, limb *space);

static void by_rows(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  r[an] = eml_limbs_set_row(r, a, an, b[0]);
  for (size_t j = 1; j < bn; j++) r[an + j] = eml_limbs_add_row(r + j, a, an, b[j]);
}

/* Each product of two different limbs is found once, and doubled. */
static void square_by_rows(limb *r, const limb *a, size_t n, limb *space) {
  r[0] = r[2 * n - 1] = 0;
  r[n] = eml_limbs_set_row(r + 1, a + 1, n - 1, a[0]);
  for (size_t j = 1; j < n - 1; j++) r[n + j] = eml_limbs_add_row(r + 2 * j + 1, a + j + 1, n - j - 1, a[j]);
  for (size_t j = 0; j < n; j++) {
    double_limb square = (double_limb)a[j] * a[j];
    space[2 * j] = (limb)square;
    space[2 * j + 1] = (limb)(square >> 64);
  }
  eml_add_limbs(r, r, r, 2 * n);
  eml_add_limbs(r, r, space, 2 * n);
}

/* Multiplies by pieces of `a` that are as long as `b`. */
static void by_pieces(limb *r, const limb *a, size_t an, const limb *b, size_t bn, limb *space) {
  multiply(r, a, bn, b, bn, space);
  for (size_t done = bn; done < an;) {
    size_t piece = an - done < bn + bn / 2 ? an - done : bn;
    memcpy(space, r + done, bn * sizeof(limb));
    multiply(r + done, a + done, piece, b, bn, space + bn);
    eml_limbs_add(r + done, r + done, piece + bn, space, bn);
    done += piece;
  }
}

/* Writes an limbs of the distance between the two, and says whether `a` is the less. Needs an >= bn. */
static bool distance(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  if (limbs_trim(a + bn, an - bn) > 0 || limbs_compare(a, b, bn) >= 0) {
    eml_limbs_sub(r, a, an, b, bn);
    return false;
  }
  eml_subtract_limbs(r, b, a, bn);
  for (size_t i = bn; i < an; i++) r[i] = 0;
  return true;
}

/* Adds a term, which may have leading zeros, to the product from limb `at` on. */
static void add_term(limb *r, size_t rn, size_t at, const limb *term, size_t n) {
  eml_limbs_add(r + at, r + at, rn - at, term, n < rn - at ? n : rn - at);
}

/* Karatsuba's method: the middle term is a0 b0 + a1 b1 - (a0 - a1)(b0 - b1). */
static void by_halves(limb *r, const limb *a, size_t an, const limb *b, size_t bn, limb *space) {
  size_t half = (an + 1) / 2, rn = an + bn;
  limb *middle = space, *rest = middle + 2 * half + 1;
  bool square = a == b && an == bn, a_less = distance(r, a, half, a + half, an - half);
  bool negative = !square && a_less != distance(r + half, b, half, b + half, bn - half);
  multiply(middle, r, half, square ? r : r + half, half, rest);
  multiply(r, a, half, b, half, rest);
  multiply(r + 2 * half, a + half, an - half, b + half, bn - half, rest);
  middle[2 * half] = negative ? eml_add_limbs(middle, r, middle, 2 * half)
                              : -eml_subtract_limbs(middle, r, middle, 2 * half);
  eml_limbs_add(middle, middle, 2 * half + 1, r + 2 * half, rn - 2 * half);
  add_term(r, rn, half, middle, 2 * half + 1);
}

/* Takes the thirds of `a` as a polynomial, and writes its values at 1, -1 and 2, of third + 1 limbs each.
 * Says whether the second is negative. */
static bool evaluate(limb *values, const limb *a, size_t an, size_t third) {
  size_t n = third + 1, top = an - 2 * third;
  limb *one = values, *minus_one = one + n, *two = minus_one + n;
  one[third] = eml_limbs_add(one, a, third, a + 2 * third, top);
  bool negative = distance(minus_one, one, n, a + third, third);
  eml_limbs_add(one, one, n, a + third, third);
  eml_limbs_add(two, one, n, a + 2 * third, top);
  eml_add_limbs(two, two, two, n);
  eml_limbs_sub(two, two, n, a, third);
  return negative;
}

/* For a multiple of three. With B the base, a * (B - 1) / 3 is q * B - q, which gives q from the bottom up.
 */
static void divide_by_three(limb *a, size_t n) {
  limb q = 0;
  for (size_t i = 0; i < n; i++) {
    double_limb product = (double_limb)a[i] * (UINT64_MAX / 3);
    limb high = (limb)(product >> 64) + __builtin_sub_overflow(q, (limb)product, &q);
    a[i] = q;
    q -= high;
  }
}

/* Toom's method: the product is a polynomial of five terms, which follow from its values at five points. The
 * values at zero and infinity are the outer terms, and the other three turn into the inner ones. */
static void by_thirds(limb *r, const limb *a, size_t an, const limb *b, size_t bn, limb *space) {
  size_t third = (an + 2) / 3, m = third + 1, n = 2 * m, rn = an + bn, top = rn - 4 * third;
  limb *one = space, *minus_one = one + n, *two = minus_one + n, *b_values = two + n,
       *rest = b_values + 3 * m;
  limb *infinity = r + 4 * third;
  bool square = a == b && an == bn, a_negative = evaluate(r, a, an, third);
  bool negative = !square && a_negative != evaluate(b_values, b, bn, third);
  for (size_t i = 0; i < 3; i++)
    multiply(one + i * n, r + i * m, m, (square ? r : b_values) + i * m, m, rest);
  multiply(r, a, third, b, third, rest);
  multiply(infinity, a + 2 * third, an - 2 * third, b + 2 * third, bn - 2 * third, rest);

  (negative ? eml_add_limbs : eml_subtract_limbs)(two, two, minus_one, n);
  divide_by_three(two, n);
  (negative ? eml_add_limbs : eml_subtract_limbs)(minus_one, one, minus_one, n);
  eml_limbs_shift_right(minus_one, minus_one, n, 1);
  eml_limbs_sub(one, one, n, r, 2 * third);
  eml_subtract_limbs(two, two, one, n);
  eml_limbs_shift_right(two, two, n, 1);
  eml_subtract_limbs(one, one, minus_one, n);
  eml_limbs_sub(one, one, n, infinity, top);
  eml_limbs_sub(two, two, n, infinity, top);
  eml_limbs_sub(two, two, n, infinity, top);
  eml_subtract_limbs(minus_one, minus_one, two, n);

  memcpy(r + 2 * third, one, 2 * third * sizeof(limb));
  add_term(r, rn, 4 * third, one + 2 * third, 2);
  add_term(r, rn, third, minus_one, n);
  add_term(r, rn, 3 * third, two, n);
}

static void multiply(limb *r, const limb *a, size_t an, const limb *b, size_t bn, limb *space) {
  if (an < bn) multiply(r, b, bn, a, an, space);
  else if (a == b && an == bn && an >= SQUARE_THRESHOLD && an < SQUARE_HALVES_THRESHOLD)
    square_by_rows(r, a, an, space);
  else if (bn < HALVES_THRESHOLD) by_rows(r, a, an, b, bn);
  else if (bn <= (an + 1) / 2) by_pieces(r, a, an, b, bn, space);
  else if (bn < THIRDS_THRESHOLD || bn <= (an + 2) / 3 * 2) by_halves(r, a, an, b, bn, space);
  else by_thirds(r, a, an, b, bn, space);
}

static __attribute__((noinline)) void multiply_long(limb *r, const limb *a, size_t an, const limb *b,
                                                    size_t bn) {
  struct scratch space;
  multiply(r, a, an, b, bn, scratch_take(&space, space_for(an < 2 * bn ? an : 2 * bn)));
  scratch_release(&space);
}

void eml_limbs_mul(limb *r, const limb *a, size_t an, const limb *b, size_t bn) {
  if (an < bn) eml_limbs_mul(r, b, bn, a, an);
  else if (bn < (a == b ? SQUARE_THRESHOLD : HALVES_THRESHOLD)) by_rows(r, a, an, b, bn);
  else multiply_long(r, a, an, b, bn);
}
