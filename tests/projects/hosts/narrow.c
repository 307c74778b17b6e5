/* Makes the address space seem 39 bits wide, with an executable where such a system puts one. */
#include <stdio.h>
#include <sys/mman.h>

#include "library.h"

unsigned long getauxval(unsigned long key) { return 0x7fffff0000; }

int main(void) {
  char *executable = (char *)0x5500000000;
  if (mmap(executable, 1 << 20, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != executable) return 2;
  eml_init(0, NULL);
  printf("%ld\n", (long)digits(300000));
  fflush(stdout);
  eml_value young = eml_handle_get(numeral(7));
  return young >> 39 || young >> 32 == (uintptr_t)executable >> 32 ? 3 : 0;
}
