/* Looks return addresses up in the frame tables that the compiler emits. */
#include <stdlib.h>

#include "../system/exit.h"
#include "stack.h"

struct call {
  uint32_t resume, roots, line, file, function;
};

struct table {
  int32_t code;
  uint32_t code_size, size, count;
  struct call calls[];
};

/* Defined by the link step. Naming them is what keeps the tables from a linker's `--gc-sections`. */
extern const char eml_frames_start[], eml_frames_end[];

/* The tables by ascending code address. It is made on first use, so a short program never pays for it. */
static const struct table **sorted;
static size_t table_count;

static uintptr_t code_of(const struct table *table) {
  return (uintptr_t)table + (uintptr_t)(intptr_t)table->code;
}

static const struct table *table_from(const char *address) {
  return address < eml_frames_end ? (const struct table *)address : NULL;
}

static const struct table *first_table(void) { return table_from(eml_frames_start); }
static const struct table *next_table(const struct table *table) {
  return table_from((const char *)table + table->size);
}

static int by_code(const void *a, const void *b) {
  uintptr_t first = code_of(*(const struct table *const *)a),
            second = code_of(*(const struct table *const *)b);
  return (first > second) - (first < second);
}

static void sort_tables(void) {
  size_t capacity = 1;
  for (const struct table *table = first_table(); table; table = next_table(table)) capacity++;
  if (!(sorted = malloc(capacity * sizeof *sorted))) return;
  for (const struct table *table = first_table(); table; table = next_table(table))
    if (table->count) sorted[table_count++] = table;
  qsort(sorted, table_count, sizeof *sorted, by_code);
}

/* A call may be the last instruction, so a return address can be the code's end but not its start. */
static bool covers(const struct table *table, uintptr_t resume) {
  return resume - code_of(table) - 1 < table->code_size;
}

static const struct table *search_in_order(uintptr_t resume) {
  const struct table *table = first_table();
  while (table && !covers(table, resume)) table = next_table(table);
  return table;
}

static const struct table *search_sorted(uintptr_t resume) {
  if (!sorted) sort_tables();
  if (!sorted) return search_in_order(resume);
  size_t low = 0, high = table_count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (code_of(sorted[middle]) < resume) low = middle + 1;
    else high = middle;
  }
  return low > 0 && covers(sorted[low - 1], resume) ? sorted[low - 1] : NULL;
}

static const struct call *call_in(const struct table *table, uintptr_t resume) {
  if (!table) return NULL;
  uintptr_t offset = resume - code_of(table);
  size_t low = 0, high = table->count;
  while (low < high) {
    size_t middle = low + (high - low) / 2;
    if (table->calls[middle].resume < offset) low = middle + 1;
    else high = middle;
  }
  return low < table->count && table->calls[low].resume == offset ? &table->calls[low] : NULL;
}

const uint32_t *eml_find_roots(uintptr_t resume) {
  enum { CACHE_SIZE = 1024 };
  static struct cached {
    uintptr_t resume;
    const uint32_t *roots;
  } cache[CACHE_SIZE];

  struct cached *cached = &cache[resume / 4 % CACHE_SIZE];
  if (cached->resume != resume) {
    const struct table *table = search_sorted(resume);
    const struct call *call = call_in(table, resume);
    if (!call || !call->roots)
      eml_fatal("the collector found a call with no record of its roots, which returns to %p",
                (void *)resume);
    *cached = (struct cached){resume, (const uint32_t *)((const char *)table + call->roots)};
  }
  return cached->roots;
}

bool eml_find_call(uintptr_t resume, struct eml_call *found) {
  /* Sorting allocates, which the handler for a stack overflow must not do. */
  const struct table *table = search_in_order(resume);
  const struct call *call = call_in(table, resume);
  if (call)
    *found =
        (struct eml_call){call->line, (const char *)table + call->file, (const char *)table + call->function};
  return call != NULL;
}
