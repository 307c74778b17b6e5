/* Maps and unmaps the heap's memory.
 *
 * No address space is reserved ahead, since that would count against `ulimit -v`. The heap lies far from
 * where the kernel puts anything else, so a region has room to grow in place. */
#include <sys/mman.h>

#include "gc.h"

/* A multiple of every page size in use. */
#define GRAIN (64 * KIB)

bool eml_resize_region(struct eml_region *region, size_t size) {
  size = eml_round_up(size, GRAIN);
  if (size < region->size) {
    if (munmap(region->start + size, region->size - size) != 0) return false;
  } else if (size > region->size) {
    char *end = region->start + region->size;
    size_t more = size - region->size;
    char *mapped = mmap(end, more, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapped == MAP_FAILED) return false;
    if (mapped != end) {
      munmap(mapped, more);
      return false;
    }
    /* The first huge page is left out, so that a small program stays small. */
    size_t from = eml_max(region->size, HUGE_PAGE);
    if (size >= 2 * HUGE_PAGE) madvise(region->start + from, size - from, MADV_HUGEPAGE);
  }
  region->size = size;
  return true;
}
