#include <stdarg.h>
#include <stdint.h>

double add_up(int64_t count, ...) {
  va_list rest;
  va_start(rest, count);
  double sum = 0;
  while (count--) sum += va_arg(rest, double);
  va_end(rest);
  return sum;
}

/* Says how many vector registers its caller claims to use. */
__asm__(".text\n.globl claimed\n.type claimed, @function\nclaimed: movzbl %al, %eax\nret");
