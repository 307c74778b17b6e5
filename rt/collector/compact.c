/* The second half of a major collection: slides the live objects down, in order, and updates every pointer.
 *
 * An object's new address follows from a count of the bits before its own, so one pass does both jobs. The
 * dense prefix, where sliding would gain little, stays in place. Long-lived data and large objects end up
 * there. */
#include <string.h>

#include "gc.h"

/* The prefix may be one part in this many garbage. */
#define TOLERANCE 32

/* The objects that move. */
struct moving {
  eml_value *start;
  size_t size;
};

static struct moving moving;

static inline size_t count_bits(uint64_t bits) { return (size_t)__builtin_popcountll(bits); }

/* The first word from `index` on that is live, or dead if `flip` is all ones; at most `end`. */
static inline size_t find_word(size_t index, size_t end, uint64_t flip) {
  if (index >= end) return end;
  size_t i = index / BITS;
  uint64_t bits = (eml_old.bits[i] ^ flip) & UINT64_MAX << index % BITS;
  while (!bits) {
    if (++i * BITS >= end) return end;
    bits = eml_old.bits[i] ^ flip;
  }
  return eml_min(i * BITS + (size_t)__builtin_ctzll(bits), end);
}

static inline size_t next_live(size_t index, size_t end) { return find_word(index, end, 0); }
static inline size_t next_dead(size_t index, size_t end) { return find_word(index, end, UINT64_MAX); }

/* The length of the prefix in words. It ends at a dead word or at the top, so never inside a live object.
 * What it has of its last block is all live. */
static size_t dense_prefix(size_t words) {
  size_t prefix = 0, dead = 0;
  /* Stress is there to move things. */
  for (size_t i = 0; i < words / BITS && !eml_settings.stress && dead * TOLERANCE <= words; i++) {
    dead += BITS - count_bits(eml_old.bits[i]);
    if (eml_old.bits[i] == UINT64_MAX && dead * TOLERANCE <= i * BITS) prefix = i * BITS;
  }
  return next_dead(prefix, words);
}

static void plan(size_t prefix, size_t words) {
  eml_value *next = eml_old.start + prefix / BITS * BITS;
  for (size_t i = prefix / BITS; i <= words / BITS; i++) {
    eml_old.destinations[i] = next;
    next += count_bits(eml_old.bits[i]);
  }
  moving = (struct moving){eml_old.start + prefix, (words - prefix) * WORD};
}

/* For a value that points at an object that moves. */
static inline eml_value destination(const struct eml_old *old, eml_value value) {
  size_t index = (size_t)(eml_object(value) - old->start);
  uint64_t before = old->bits[index / BITS] & (((uint64_t)1 << index % BITS) - 1);
  return (eml_value)(old->destinations[index / BITS] + count_bits(before) + 1);
}

static void relocate_root(eml_value *slot) {
  if (eml_points_into(*slot, moving.start, moving.size)) *slot = destination(&eml_old, *slot);
}

/* Updates the pointers among the words that one word of bits stands for. Whether a target moves is hard to
 * predict, so one that does not is looked up as the first object that does. */
static inline void relocate_block(const struct eml_old *old, size_t block, eml_value lowest) {
  eml_value *words = old->start + block * BITS;
  for (uint64_t pointers = old->pointers[block]; pointers; pointers &= pointers - 1) {
    eml_value *slot = words + __builtin_ctzll(pointers), value = *slot, looked_up = eml_max(value, lowest);
    *slot = value - looked_up + destination(old, looked_up);
  }
}

/* Updates and moves a block at a time, while it is in the cache. Returns the new top. */
static eml_value *slide(size_t prefix, size_t words) {
  const struct eml_old old = eml_old;
  const eml_value lowest = (eml_value)(moving.start + 1);
  eml_value *top = old.destinations[prefix / BITS];
  for (size_t block = 0; block < prefix / BITS; block++) {
    if (old.reach[block * BITS / CHUNK_WORDS] > lowest) relocate_block(&old, block, lowest);
    else block |= CHUNK_WORDS / BITS - 1;
  }
  for (size_t block = prefix / BITS; block <= words / BITS; block++) {
    uint64_t live = old.bits[block];
    const eml_value *from = old.start + block * BITS;
    relocate_block(&old, block, lowest);
    if (live == UINT64_MAX) top = (eml_value *)memmove(top, from, BITS * WORD) + BITS;
    else
      for (; live; live &= live - 1) *top++ = from[__builtin_ctzll(live)];
  }
  return top;
}

void eml_compact(void) {
  size_t words = eml_old_words(), prefix = dense_prefix(words);
  eml_value *top = eml_old.start + prefix;
  if (next_live(prefix, words) < words) {
    plan(prefix, words);
    eml_visit_static_roots(relocate_root);
    eml_visit_frames(relocate_root);
    top = slide(prefix, words);
  }
  if (eml_settings.stress) memset(top, POISON_BYTE, (size_t)(eml_old.top - top) * WORD);
  eml_old.unscanned = eml_old.top = top;
}
