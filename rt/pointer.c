/* Reads and writes through C pointers, for Eml.Pointer. An element need not be aligned. */
#include <stdint.h>
#include <string.h>

/* Each size is a constant, so that its copy is one instruction. The host is little-endian. */
static inline void copy_element(void *to, const void *from, int64_t size) {
  switch (size) {
  case 1: memcpy(to, from, 1); break;
  case 2: memcpy(to, from, 2); break;
  case 4: memcpy(to, from, 4); break;
  default: memcpy(to, from, 8); break;
  }
}

uint64_t eml_pointer_load(const char *base, int64_t index, int64_t size) {
  uint64_t bits = 0;
  copy_element(&bits, base + index * size, size);
  return bits;
}

void eml_pointer_store(char *base, int64_t index, int64_t size, uint64_t bits) {
  copy_element(base + index * size, &bits, size);
}
