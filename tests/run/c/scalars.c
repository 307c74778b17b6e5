#include <stdint.h>

int8_t next8(int8_t n) { return (int8_t)(n + 1); }
int16_t next16(int16_t n) { return (int16_t)(n + 1); }
int32_t negate32(int32_t n) { return -n; }
int64_t twice64(int64_t n) { return 2 * n; }
uint8_t flip8(uint8_t w) { return (uint8_t)~w; }
uint16_t flip16(uint16_t w) { return (uint16_t)~w; }
uint32_t flip32(uint32_t w) { return ~w; }
uint64_t flip64(uint64_t w) { return ~w; }
uint64_t top_bit(uint64_t w) { return w >> 63; }
float halve(float x) { return x / 2; }
int32_t truthy(int32_t flag) { return flag ? 0 : 256; }
unsigned char next_char(unsigned char c) { return (unsigned char)(c + 1); }
int32_t *address(void) {
  static int32_t cells[] = {11, 22};
  return cells;
}

/* More of each kind than there are registers for. */
double many(int8_t a, double b, int16_t c, float d, int32_t e, double f, int64_t g, double h, uint8_t i, double j,
            int64_t k, double l, int8_t m, double n, int32_t o, double p, float q, double r) {
  return a + 2 * b + 3 * c + 4 * d + 5 * e + 6 * f + 7 * g + 8 * h + 9 * i + 10 * j + 11 * k + 12 * l + 13 * m + 14 * n +
         15 * o + 16 * p + 17 * q + 18 * r;
}
