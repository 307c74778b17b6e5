/* The routines that each target provides in assembly, and the C that they call. */
#ifndef EML_MACHINE_H
#define EML_MACHINE_H

#include "../eml.h"

#pragma GCC visibility push(hidden)

/* A call in progress: the frame pointer of the function that made it, and the address that it returns to.
 * A frame pointer addresses the caller's frame pointer, and the word after that is the return address. */
struct eml_frame {
  uintptr_t *pointer;
  uintptr_t resume;
};

/* A return address that was replaced by eml_return_barrier is kept as the call that it belonged to. */
extern struct eml_frame *eml_barriers_end;

/* The call that left ML for the collector or for reentrant C. Its pointer is null while ML code runs. */
extern struct eml_frame eml_anchor;

struct eml_site {
  uint32_t line;
  char file[];
};

extern const struct eml_site *eml_raise_site;
extern void *eml_handler;

/* Calls ML code with two arguments, on the stack that ends at `stack` or, if that is null, on this one. */
eml_value eml_switch(const void *code, uintptr_t first, uintptr_t second, void *stack);
/* The return address of that call. */
extern const char eml_switch_return[];
extern const char eml_return_barrier[];

/* eml_collect calls this with the anchor set. */
void eml_poll_failed(void);
/* eml_remember calls this when it has filled the buffer. */
void eml_spill_remembered(void);
/* eml_raise calls this, with the anchor set, when there is no handler. */
_Noreturn void eml_uncaught(eml_value exception);

#pragma GCC visibility pop

#endif
