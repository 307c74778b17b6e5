/* The ML stack: entering it from C, and walking its frames. */
#ifndef EML_STACK_H
#define EML_STACK_H

#include "../processor/machine.h"

#pragma GCC visibility push(hidden)

/* One call from C into ML. Each starts a run of frames with no handler, and keeps what it must put back. */
struct eml_entry {
  struct eml_entry *outer;
  struct eml_frame anchor;
  void *handler;
  bool is_export;
};

/* The innermost entry, or null outside ML. */
extern struct eml_entry *eml_entry;

/* Its guard lies just below `bottom`. That is wide, because a C function with a large frame need not touch
 * each page of it. */
#define STACK_GUARD ((size_t)1 << 20)

struct eml_stack {
  char *bottom, *top;
};

extern struct eml_stack eml_stack;

static inline bool eml_is_on_stack(const void *address) {
  return (uintptr_t)address >= (uintptr_t)eml_stack.bottom && (uintptr_t)address < (uintptr_t)eml_stack.top;
}

void eml_start_stack(void);
/* The bytes in use, as of the anchor. */
size_t eml_stack_depth(void);

void eml_guard_stack(void);
/* Makes sure that an overflow on this thread reaches the runtime's handler. */
void eml_watch_for_overflow(void);

/* Releases the pages that have long been idle. Returns the nanoseconds until more may have, or NEVER. */
int64_t eml_trim_stack(void);
/* The same, on a return to the host. */
void eml_trim_empty_stack(void);

void eml_run(const void *code);
eml_value eml_apply(eml_value closure, eml_value argument);
void eml_enter(const void *code, void *cells);

/* Forgets every ML frame, none of which will be resumed, so that ML code can run again from any state. */
void eml_abandon_stack(void);

/* What the frame table says about a return address. */
struct eml_call {
  uint32_t line;
  const char *file;
  const char *function;
};

/* The count, then each root's distance below the frame pointer. Ends the program if they are not known. */
const uint32_t *eml_find_roots(uintptr_t resume);
bool eml_find_call(uintptr_t resume, struct eml_call *call);

/* A walk from the anchor outwards, past barriers and past the C frames between entries. */
struct eml_walk {
  struct eml_frame frame;
  const struct eml_entry *entry;
  const struct eml_frame *barrier;
};

/* The walk is over when the frame's pointer is null. */
struct eml_walk eml_start_walk(void);
void eml_step_walk(struct eml_walk *walk);

typedef void eml_visitor(eml_value *slot);

void eml_visit_frames(eml_visitor *visit);
/* Skips most frames that have not run since the last such visit. */
void eml_visit_new_frames(eml_visitor *visit);
void eml_forget_barriers(void);

#pragma GCC visibility pop

#endif
