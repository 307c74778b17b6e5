/* Maps the ML stack, enters it from C, and reports its overflow. */
#include "stack.h"

#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>

#include "../system/exit.h"
#include "gc.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

/* Wide, because a C function with a large frame need not touch each page of it. */
#define GUARD MIB
#define SIGNAL_STACK (128 * KIB)

struct eml_frame eml_anchor;
struct eml_entry *eml_entry;
void *eml_handler;

/* The guard lies just below `bottom`. */
static char *bottom, *top;
static struct sigaction host_action;
static struct eml_call overflowing_call;

static bool within(const void *address, const char *start, const char *end) {
  return (uintptr_t)address >= (uintptr_t)start && (uintptr_t)address < (uintptr_t)end;
}

static void report_overflow(void) {
  fprintf(stderr, "stack overflow: the limit is %zuK (EML_MAX_STACK sets it)\n",
          (size_t)(top - bottom) / KIB);
  const struct eml_call *call = &overflowing_call;
  if (call->line) fprintf(stderr, "  in %s at %s:%u\n", call->function, call->file, call->line);
}

/* The fault may be anywhere, in C too, so there is no frame to start a walk from. Any return address near the
 * end of the stack is as good a hint. */
__attribute__((no_sanitize_address)) static void find_overflowing_call(void) {
  const uintptr_t *word = (const uintptr_t *)bottom, *end = word + 64 * KIB / sizeof *word;
  for (; word < end && !overflowing_call.line; word++) eml_find_call(*word, &overflowing_call);
}

static void on_fault(int signal, siginfo_t *info, void *context) {
  if (within(info->si_addr, bottom - GUARD, bottom)) {
    find_overflowing_call();
    eml_fail(report_overflow);
  } else if (host_action.sa_flags & SA_SIGINFO) {
    host_action.sa_sigaction(signal, info, context);
  } else {
    /* On return the instruction faults again. A signal that was sent has to be sent again. */
    sigaction(signal, &host_action, NULL);
    if (info->si_code <= 0) raise(signal);
  }
}

static void catch_overflow(void) {
  static char signal_stack[SIGNAL_STACK];
  stack_t current;
  if (sigaltstack(NULL, &current) == 0 && current.ss_flags & SS_DISABLE)
    sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = sizeof signal_stack}, NULL);
  /* The exit hook runs inside the handler, and it may overflow too. */
  struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
  sigaction(SIGSEGV, &action, &host_action);
}

void eml_start_stack(void) {
  size_t size = eml_round_up(eml_stack_limit(), 64 * KIB);
  char *start;
  while ((start = mmap(NULL, GUARD + size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0)) == MAP_FAILED) {
    if (eml_settings.max_stack || size <= 128 * KIB)
      eml_fatal("there is no room for a stack of %zuK", size / KIB);
    size = eml_round_up(size / 2, 64 * KIB);
  }
  if (mprotect(start, GUARD, PROT_NONE) != 0) eml_fatal("there is no room for the stack's guard");
  bottom = start + GUARD;
  top = bottom + size;
  /* Huge pages make a deep recursion several times faster; a shallow one should not pay for the first. */
  if (size > 2 * HUGE_PAGE) madvise(bottom, size - HUGE_PAGE / 2, MADV_HUGEPAGE);
  catch_overflow();
}

size_t eml_stack_depth(void) { return eml_anchor.pointer ? (size_t)(top - (char *)eml_anchor.pointer) : 0; }

static eml_value switch_stacks(const void *code, uintptr_t first, uintptr_t second) {
#ifdef __SANITIZE_ADDRESS__
  const void *host_bottom;
  size_t host_size;
  void *fake_stack;
  __sanitizer_start_switch_fiber(&fake_stack, bottom, (size_t)(top - bottom));
  __sanitizer_finish_switch_fiber(fake_stack, &host_bottom, &host_size);
#endif
  eml_value result = eml_switch(code, first, second, top);
#ifdef __SANITIZE_ADDRESS__
  __sanitizer_start_switch_fiber(&fake_stack, host_bottom, host_size);
  __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);
#endif
  return result;
}

static eml_value enter(const void *code, uintptr_t first, uintptr_t second, bool is_export) {
  bool on_ml_stack = within(__builtin_frame_address(0), bottom, top);
  if (!top) eml_fatal("an ML function was called before eml_init");
  if (eml_entry && !eml_anchor.pointer)
    eml_fatal("C called back into ML from an import that is not marked `reentrant`");
  if (eml_entry && !on_ml_stack) eml_fatal("C called back into ML from another thread or stack");

  struct eml_entry entry = {eml_entry, eml_anchor, eml_handler, is_export};
  eml_entry = &entry;
  eml_anchor.pointer = NULL;
  eml_handler = NULL;
  eml_value result = on_ml_stack ? eml_switch(code, first, second, NULL) : switch_stacks(code, first, second);
  eml_entry = entry.outer;
  eml_anchor = entry.anchor;
  eml_handler = entry.handler;
  return result;
}

void eml_run(const void *code) { enter(code, EML_UNIT, EML_UNIT, false); }

eml_value eml_apply(eml_value closure, eml_value argument) {
  return enter((const void *)eml_field(closure, 0), argument, closure, false);
}

void eml_enter(const void *code, void *cells) { enter(code, (uintptr_t)cells, EML_UNIT, true); }

void eml_abandon_stack(void) {
  bool pointer_is_lost = eml_entry && !eml_anchor.pointer;
  eml_entry = NULL;
  eml_anchor.pointer = NULL;
  eml_forget_barriers();
  if (pointer_is_lost) eml_recover_nursery();
}
