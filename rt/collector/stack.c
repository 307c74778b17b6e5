/* Maps the ML stack, and enters it from C. */
#include "stack.h"

#include <sys/mman.h>

#include "../system/exit.h"
#include "gc.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

struct eml_frame eml_anchor;
struct eml_entry *eml_entry;
void *eml_handler;
struct eml_stack eml_stack;

void eml_start_stack(void) {
  size_t size = eml_round_up(eml_stack_limit(), 64 * KIB);
  char *start;
  while ((start = mmap(NULL, STACK_GUARD + size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0)) == MAP_FAILED) {
    if (eml_settings.max_stack || size <= 128 * KIB)
      eml_fatal("there is no room for a stack of %zuK", size / KIB);
    size = eml_round_up(size / 2, 64 * KIB);
  }
  eml_stack = (struct eml_stack){start + STACK_GUARD, start + STACK_GUARD + size};
  /* Huge pages make a deep recursion several times faster; a shallow one should not pay for the first. */
  if (size > 2 * HUGE_PAGE) madvise(eml_stack.bottom, size - HUGE_PAGE / 2, MADV_HUGEPAGE);
  eml_guard_stack();
}

size_t eml_stack_depth(void) {
  return eml_anchor.pointer ? (size_t)(eml_stack.top - (char *)eml_anchor.pointer) : 0;
}

static eml_value switch_stacks(const void *code, uintptr_t first, uintptr_t second) {
  eml_watch_for_overflow();
#ifdef __SANITIZE_ADDRESS__
  const void *host_bottom;
  size_t host_size;
  void *fake_stack;
  __sanitizer_start_switch_fiber(&fake_stack, eml_stack.bottom, (size_t)(eml_stack.top - eml_stack.bottom));
  __sanitizer_finish_switch_fiber(fake_stack, &host_bottom, &host_size);
#endif
  eml_value result = eml_switch(code, first, second, eml_stack.top);
#ifdef __SANITIZE_ADDRESS__
  __sanitizer_start_switch_fiber(&fake_stack, host_bottom, host_size);
  __sanitizer_finish_switch_fiber(fake_stack, NULL, NULL);
#endif
  eml_trim_empty_stack();
  return result;
}

static eml_value enter(const void *code, uintptr_t first, uintptr_t second, bool is_export) {
  bool on_ml_stack = eml_is_on_stack(__builtin_frame_address(0));
  if (!eml_stack.top) eml_fatal("an ML function was called before eml_init");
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
