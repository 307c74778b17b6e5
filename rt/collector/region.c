/* Maps and unmaps the heap's memory.
 *
 * No address space is reserved ahead, since that would count against `ulimit -v`. The heap lies far from
 * where the kernel puts anything else, so a region has room to grow in place. */
#include <errno.h>
#include <sys/auxv.h>
#include <sys/mman.h>

#include "gc.h"

/* A multiple of every page size in use. */
#define GRAIN (64 * KIB)

/* Whether the system would map these addresses if it were asked. A sanitizer keeps some to itself. */
static bool is_offered(char *start) {
  struct eml_region probe = {start, 0};
  return eml_resize_region(&probe, GRAIN) && eml_resize_region(&probe, 0);
}

static bool is_free(char *start, size_t size) {
  if (!is_offered(start) || !is_offered(start + size - GRAIN)) return false;
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE;
  char *mapped = mmap(start, size, PROT_NONE, flags, -1, 0);
  /* The kernel looks for an overlap before it applies any limit. */
  if (mapped == MAP_FAILED) return errno != EEXIST;
  munmap(mapped, size);
  return mapped == start;
}

/* The first stack is at the top of the address space, however wide that is, and other mappings spread down
 * from there. So the best range is far below it, though above the executable and its `brk` heap. */
char *eml_find_range(size_t size) {
  uintptr_t top = getauxval(AT_RANDOM);
  size = eml_round_up(size, GRAIN);
  for (size_t distance = top / 4; distance >= WINDOW; distance /= 2) {
    if (distance + size + WINDOW > top) continue;
    char *start = (char *)((top - distance - size) / WINDOW * WINDOW);
    if (is_free(start, size)) return start;
  }
  return NULL;
}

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
