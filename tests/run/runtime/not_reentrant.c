#include <stdint.h>

int64_t back_in_ml(int64_t n);

int64_t through_c(int64_t n) { return back_in_ml(n); }
