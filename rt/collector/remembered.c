/* The remembered set: the slots outside the nursery that may point into it.
 *
 * The write barrier appends to a small buffer. A full buffer spills into the mark bitmap, which is idle
 * between major collections, so the set needs no memory of its own however many stores there are. */
#include "gc.h"

#define BUFFER_SLOTS 16384

static eml_value *buffer[BUFFER_SLOTS];
eml_value **eml_remembered_next = buffer, **const eml_remembered_end = buffer + BUFFER_SLOTS;

static bool spilled_old, spilled_static;

void eml_spill_remembered(void) {
  for (eml_value **entry = buffer; entry < eml_remembered_next; entry++) {
    size_t index = ((uintptr_t)*entry - (uintptr_t)eml_old.start) / WORD;
    if (index < eml_old_words()) {
      eml_old.bits[index / BITS] |= (uint64_t)1 << index % BITS;
      eml_old.dirty[index / CHUNK_WORDS] = spilled_old = true;
    } else {
      spilled_static = true;
    }
  }
  eml_remembered_next = buffer;
}

struct eml_slots eml_withhold_remembered(void) {
  eml_value **end = eml_remembered_next, **others = buffer;
  if (spilled_old) return (struct eml_slots){end, end};
  for (eml_value **entry = buffer; entry < end; entry++)
    if (*entry < eml_old.start || *entry >= eml_old.top) eml_swap_slots(entry, others++);
  eml_remembered_next = others;
  return (struct eml_slots){others, end};
}

static void drain_chunk(size_t chunk, eml_visitor *visit) {
  for (size_t i = chunk * (CHUNK_WORDS / BITS); i < (chunk + 1) * (CHUNK_WORDS / BITS); i++) {
    for (uint64_t bits = eml_old.bits[i]; bits; bits &= bits - 1)
      visit(eml_old.start + i * BITS + __builtin_ctzll(bits));
    eml_old.bits[i] = 0;
  }
  eml_old.dirty[chunk] = false;
}

void eml_drain_remembered(eml_visitor *visit) {
  if (spilled_static) eml_visit_static_roots(visit);
  if (spilled_old)
    for (size_t chunk = 0, last = eml_old_words() / CHUNK_WORDS; chunk <= last; chunk++)
      if (eml_old.dirty[chunk]) drain_chunk(chunk, visit);
  for (eml_value **entry = buffer; entry < eml_remembered_next; entry++) {
    if (eml_remembered_next - entry > 16) __builtin_prefetch(entry[16]);
    visit(*entry);
  }
  eml_remembered_next = buffer;
  spilled_old = spilled_static = false;
}
