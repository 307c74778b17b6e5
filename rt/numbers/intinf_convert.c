/* Converts IntInf.int to and from digits and reals. The digit conversions are quadratic: the Basis splits
 * long numbers before it calls them. */
#include <math.h>

#include "intinf.h"

/* The largest power of a base that fits in a limb. */
struct group {
  limb power;
  size_t digits;
};

static struct group group_for(limb base) {
  struct group group = {base, 1};
  for (limb next; !__builtin_mul_overflow(group.power, base, &next); group.power = next) group.digits++;
  return group;
}

/* Writes exactly `count` digits, backwards from `end`. Inlined so that a constant base divides cheaply. */
static inline void write_group(char *end, limb n, limb base, size_t count) {
  for (; count--; n /= base) *--end = "0123456789ABCDEF"[n % base];
}

/* The digits of the magnitude, padded with zeros to `width`. */
eml_value eml_intinf_to_digits(eml_value value, int64_t base, int64_t width) {
  struct big a;
  big_view(&a, value);
  struct group group = group_for(base);
  /* A group holds at least 60 bits. */
  size_t most_groups = a.size + a.size / 8 + 1, text_limbs = most_groups * group.digits / sizeof(limb) + 1;
  struct scratch space;
  limb *rest = scratch_take(&space, a.size + text_limbs);
  char *end = (char *)(rest + a.size + text_limbs), *start = end;
  memcpy(rest, a.limbs, a.size * sizeof(limb));
  for (size_t size = a.size; size > 0; size = limbs_trim(rest, size), start -= group.digits) {
    limb low = eml_limbs_divide_1(rest, rest, size, group.power);
    if (base == 10) write_group(start, low, 10, group.digits);
    else write_group(start, low, base, group.digits);
  }
  while (start < end && *start == '0') start++;
  size_t length = end - start, padding = (size_t)width > length ? width - length : 0;
  eml_value text = eml_alloc_string(padding + length);
  memset(eml_chars(text), '0', padding);
  memcpy(eml_chars(text) + padding, start, length);
  scratch_release(&space);
  return text;
}

/* Reads `count` valid digits from `start`. */
eml_value eml_intinf_from_digits(const char *text, int64_t start, int64_t count, int64_t base) {
  struct group group = group_for(base);
  size_t size = (count + group.digits - 1) / group.digits;
  limb *r = big_start(size);
  const char *next = text + start, *end = next + count;
  for (size_t i = 0; i < size; i++) {
    limb low = 0;
    for (const char *stop = end - (size - 1 - i) * group.digits; next < stop; next++)
      low = low * base + (*next <= '9' ? *next - '0' : (*next | 0x20) - 'a' + 10);
    r[i] = eml_limbs_set_row(r, r, i, group.power);
    eml_limbs_add(r, r, i + 1, &low, 1);
  }
  return big_finish(r, size, false);
}

/* The top 63 bits with their sign, and the power of two that scales them. The lowest bit also records whether
 * anything was dropped, so that one conversion to a real rounds correctly in every mode. */
static int64_t leading_bits(eml_value value, int *exponent) {
  *exponent = 0;
  if (eml_is_int(value)) return eml_to_int(value);
  struct big a;
  big_view(&a, value);
  uint64_t dropped = big_bit_length(&a) - 63;
  size_t whole = dropped / 64;
  limb top[2];
  bool inexact =
      eml_limbs_shift_right(top, a.limbs + whole, a.size - whole, dropped % 64) || limbs_trim(a.limbs, whole);
  *exponent = dropped < 2048 ? (int)dropped : 2048;
  int64_t bits = top[0] | inexact;
  return a.negative ? -bits : bits;
}

double eml_intinf_to_real(eml_value value) {
  int exponent;
  double leading = (double)leading_bits(value, &exponent);
  return ldexp(leading, exponent);
}

float eml_intinf_to_real32(eml_value value) {
  int exponent;
  float leading = (float)leading_bits(value, &exponent);
  return ldexpf(leading, exponent);
}
