/* The operations on reals whose forms in the C library cannot be imported as they are. */
#include <fenv.h>
#include <math.h>

#include "../runtime.h"

/* In the order of IEEEReal.rounding_mode. */
static const int modes[] = {FE_TONEAREST, FE_DOWNWARD, FE_UPWARD, FE_TOWARDZERO};

void eml_real_set_rounding(eml_value mode) { fesetround(modes[eml_to_int(mode)]); }

eml_value eml_real_get_rounding(void) {
  int current = fegetround();
  int64_t mode = 3;
  while (mode > 0 && modes[mode] != current) mode--;
  return eml_from_int(mode);
}

float eml_real_narrow(double x, eml_value mode) {
  /* The volatile accesses keep the conversion between the two changes of mode. */
  volatile double wide = x;
  int saved = fegetround();
  eml_real_set_rounding(mode);
  volatile float narrow = (float)wide;
  fesetround(saved);
  return narrow;
}

double eml_real_mantissa(double x) {
  int exponent;
  return frexp(x, &exponent);
}

int64_t eml_real_exponent(double x) {
  int exponent;
  frexp(x, &exponent);
  return isfinite(x) ? exponent : 0;
}

double eml_real_scale(double x, int64_t exponent) { return scalbln(x, exponent); }

/* Ties go to the even neighbour, whatever the rounding mode. */
double eml_real_round(double x) { return fabs(x - trunc(x)) == 0.5 ? 2 * round(x / 2) : round(x); }

/* C gives 1 for a power of 1 or -1 in the cases where the Basis gives NaN. */
double eml_real_pow(double x, double y) { return fabs(x) == 1 && !isfinite(y) ? NAN : pow(x, y); }
