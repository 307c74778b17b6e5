/* Converts reals to and from decimal text. The digits are exact, in the current rounding mode. The C library
 * finds all but the easy ones; its decimal point, which depends on the locale, is never used. */
#include <fenv.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../runtime.h"

/* Every digit of a double further than this from the point, or from its first digit, is zero. */
enum { MOST_PLACES = 1100, BUFFER_SIZE = MOST_PLACES + DBL_MAX_10_EXP + 32 };

/* The number 0.DIGITS times ten to the power `point`. */
struct decimal {
  bool negative;
  int64_t count, point;
  char digits[BUFFER_SIZE];
};

/* Ten to this power, times the significand of a double, fits in 127 bits. */
enum { MOST_SCALE = 22, MOST_DIGITS = 18 };

static unsigned __int128 power_of_ten(int64_t exponent) {
  unsigned __int128 power = 1;
  while (exponent--) power *= 10;
  return power;
}

/* Rounds x to nearest at `places` after the point, if that leaves at most `most` digits before the rounding.
 * It fails for a number that needs more than machine integers. */
static bool round_quickly(struct decimal *d, double x, int64_t places, int64_t most) {
  int exponent;
  uint64_t significand = (uint64_t)(frexp(fabs(x), &exponent) * 0x1p53);
  int shift = DBL_MANT_DIG - exponent;
  if (places < 0 || places > MOST_SCALE || shift < 1 || shift > 127) return false;
  unsigned __int128 scaled = significand * power_of_ten(places), whole = scaled >> shift;
  if (whole >= power_of_ten(most)) return false;
  unsigned __int128 rest = scaled - (whole << shift), half = (unsigned __int128)1 << (shift - 1);
  char text[MOST_DIGITS + 1], *const end = text + sizeof text, *start = end;
  for (uint64_t n = (uint64_t)whole + (rest + (whole & 1) > half); n > 0; n /= 10) *--start = '0' + n % 10;
  d->negative = signbit(x);
  d->count = end - start;
  d->point = d->count - places;
  memcpy(d->digits, start, d->count);
  return true;
}

/* Whether the places are counted from the point or from the first digit. */
enum notation { FIXED, SCIENTIFIC };

static bool convert_quickly(struct decimal *d, enum notation notation, double x, int64_t places) {
  if (x == 0 || places >= MOST_DIGITS || fegetround() != FE_TONEAREST) return false;
  if (notation == FIXED) return round_quickly(d, x, places, MOST_DIGITS);
  /* The power of ten of the first digit, or one less. */
  int first = ilogb(x) * 78913 >> 18;
  if (places - first > MOST_SCALE) return false;
  return round_quickly(d, x, places - first, places + 1) ||
         round_quickly(d, x, places - first - 1, places + 1);
}

static void convert_by_library(struct decimal *d, enum notation notation, double x, int64_t places) {
  char text[BUFFER_SIZE];
  snprintf(text, sizeof text, notation == FIXED ? "%.*f" : "%.*e",
           places < MOST_PLACES ? (int)places : MOST_PLACES, x);
  d->negative = signbit(x);
  const char *next = text + d->negative;
  d->point = strspn(next, "0123456789");
  for (d->count = 0; *next && *next != 'e'; next++)
    if (*next >= '0' && *next <= '9') d->digits[d->count++] = *next;
  if (*next) d->point += atoi(next + 1);
}

static void to_decimal(struct decimal *d, enum notation notation, double x, int64_t places) {
  if (!convert_quickly(d, notation, x, places)) convert_by_library(d, notation, x, places);
  while (d->count > 0 && d->digits[d->count - 1] == '0') d->count--;
}

/* Writes the digits from `first` up to `end`. Beyond either end of the number they are zeros. */
static char *write_digits(char *out, const struct decimal *d, int64_t first, int64_t end) {
  for (int64_t i = first; i < end; i++) *out++ = i >= 0 && i < d->count ? d->digits[i] : '0';
  return out;
}

/* The number with its point after digit `point`, and `places` digits after that. */
static eml_value lay_out(const struct decimal *d, int64_t point, int64_t places, bool with_exponent) {
  char exponent[32] = "";
  long long power = d->point - point;
  size_t exponent_length =
      with_exponent ? sprintf(exponent, "E%s%lld", power < 0 ? "~" : "", llabs(power)) : 0;
  int64_t whole = point > 0 ? point : 1;
  eml_value text = eml_alloc_string(d->negative + whole + (places > 0) + places + exponent_length);
  char *out = eml_chars(text);
  if (d->negative) *out++ = '~';
  if (point > 0) out = write_digits(out, d, 0, point);
  else *out++ = '0';
  if (places > 0) *out++ = '.';
  memcpy(write_digits(out, d, point, point + places), exponent, exponent_length);
  return text;
}

/* These four take a finite number. */

eml_value eml_real_scientific(double x, int64_t places) {
  struct decimal d;
  to_decimal(&d, SCIENTIFIC, x, places);
  return lay_out(&d, 1, places, true);
}

eml_value eml_real_fixed(double x, int64_t places) {
  struct decimal d;
  to_decimal(&d, FIXED, x, places);
  return lay_out(&d, d.point, places, false);
}

/* The shorter of the two notations, and the fixed one in a tie. */
eml_value eml_real_general(double x, int64_t significant) {
  struct decimal d;
  to_decimal(&d, SCIENTIFIC, x, significant - 1);
  eml_value fixed = lay_out(&d, d.point, d.count > d.point ? d.count - d.point : 0, false);
  if (d.point >= 0 && d.point <= d.count + 2) return fixed;
  eml_value scientific = lay_out(&d, 1, d.count - 1, true);
  return eml_length(scientific) < eml_length(fixed) ? scientific : fixed;
}

/* `text` is an optional minus sign, digits and an exponent. */
double eml_real_read(const char *text, bool single) {
  return single ? strtof(text, NULL) : strtod(text, NULL);
}

static bool reads_back(const struct decimal *d, double x, bool single) {
  char text[64];
  snprintf(text, sizeof text, "%.*se%d", (int)d->count, d->digits, (int)(d->point - d->count));
  return eml_real_read(text, single) == fabs(x);
}

/* The fewest digits that read back as `x`, which is not zero, when rounding to nearest. */
eml_value eml_real_exact(double x, bool single) {
  int mode = fegetround(), unused;
  fesetround(FE_TONEAREST);
  /* Rounding a normal number to this many digits recovers any shorter form, padded with zeros. */
  int digits = fabs(x) < (single ? FLT_MIN : DBL_MIN) ? 1 : single ? FLT_DIG : DBL_DIG;
  struct decimal d;
  for (;; digits++) {
    to_decimal(&d, SCIENTIFIC, x, digits - 1);
    if (reads_back(&d, x, single)) break;
    /* The gap above a power of two is twice that below, so the farther neighbour may be the one that works.
     */
    if (fabs(frexp(x, &unused)) != 0.5) continue;
    fesetround(x < 0 ? FE_DOWNWARD : FE_UPWARD);
    to_decimal(&d, SCIENTIFIC, x, digits - 1);
    fesetround(FE_TONEAREST);
    if (reads_back(&d, x, single)) break;
  }
  fesetround(mode);
  return lay_out(&d, 0, d.count, d.point != 0);
}
