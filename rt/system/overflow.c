/* Turns a fault in the ML stack's guard into a report, whatever a host does with threads and signals.
 *
 * The guard maps an empty file, so touching it raises SIGBUS, and a host may have SIGSEGV to itself. */
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../collector/stack.h"
#include "clock.h"
#include "exit.h"
#include "settings.h"

/* An older C library has these only in a program that has threads. */
#pragma weak pthread_key_create
#pragma weak pthread_setspecific

#define SIGNAL_STACK (128 * KIB)
/* Asking who has the signal is a system call, which would dominate a host's tight loop of calls. */
#define CHECKS_PER_TICK 256

static int guard_signal;
/* The action that was there at the start, and the last one that has taken the runtime's place since. */
static struct sigaction first_action, later_action;
static bool has_later_action;
static pthread_key_t signal_stack_key;
static bool has_key;
static struct eml_call overflowing_call;

static void report_overflow(void) {
  fprintf(stderr, "stack overflow: the limit is %zuK (EML_MAX_STACK sets it)\n",
          (size_t)(eml_stack.top - eml_stack.bottom) / KIB);
  const struct eml_call *call = &overflowing_call;
  if (call->line) fprintf(stderr, "  in %s at %s:%u\n", call->function, call->file, call->line);
}

/* The fault may be anywhere, in C too, so there is no frame to start a walk from. Any return address near the
 * end of the stack is as good a hint. */
__attribute__((no_sanitize_address)) static void fail_with_overflow(void) {
  const uintptr_t *word = (const uintptr_t *)eml_stack.bottom, *end = word + 64 * KIB / sizeof *word;
  for (; word < end && !overflowing_call.line; word++) eml_find_call(*word, &overflowing_call);
  eml_fail(report_overflow);
}

/* On return the instruction faults again. A signal that was sent has to be sent again. */
static void hand_over(const struct sigaction *action, const siginfo_t *info) {
  sigaction(guard_signal, action, NULL);
  if (info->si_code <= 0) raise(guard_signal);
}

static void on_fault(int signal, siginfo_t *info, void *context);

static bool has_signal(void) {
  struct sigaction current;
  return sigaction(guard_signal, NULL, &current) == 0 && current.sa_sigaction == on_fault;
}

static void on_fault(int signal, siginfo_t *info, void *context) {
  if (info->si_code > 0 && (uintptr_t)eml_stack.bottom - 1 - (uintptr_t)info->si_addr < STACK_GUARD) {
    /* A host's signal stack may be tiny, and no ML frame will be resumed. */
    eml_switch(fail_with_overflow, 0, 0, eml_stack.top);
  } else if (has_later_action && has_signal()) {
    /* It may pass the fault back here, so it is put in place and not called: that tells the two apart. */
    hand_over(&later_action, info);
  } else if (first_action.sa_handler == SIG_DFL || first_action.sa_handler == SIG_IGN) {
    hand_over(&first_action, info);
  } else if (first_action.sa_flags & SA_SIGINFO) {
    first_action.sa_sigaction(signal, info, context);
  } else {
    first_action.sa_handler(signal);
  }
}

static void take_signal(struct sigaction *previous) {
  /* The exit hook runs before the handler returns, and it may overflow too. */
  struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
  sigaction(guard_signal, &action, previous);
}

static void free_signal_stack(void *memory) {
  stack_t current;
  if (sigaltstack(NULL, &current) == 0 && current.ss_sp == memory)
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
  munmap(memory, SIGNAL_STACK);
}

/* A fault kills a thread that has blocked its signal, or has no stack to handle it on. */
static void prepare_thread(void) {
  static _Thread_local void *signal_stack;
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, guard_signal);
  sigprocmask(SIG_UNBLOCK, &signals, NULL);

  stack_t current;
  if (sigaltstack(NULL, &current) != 0 || !(current.ss_flags & SS_DISABLE)) return;
  if (!signal_stack) {
    void *memory = mmap(NULL, SIGNAL_STACK, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED) return;
    signal_stack = memory;
    if (has_key) pthread_setspecific(signal_stack_key, memory);
  }
  sigaltstack(&(stack_t){.ss_sp = signal_stack, .ss_size = SIGNAL_STACK}, NULL);
}

void eml_watch_for_overflow(void) {
  static _Thread_local struct {
    int64_t tick;
    unsigned checks;
  } thread;
  if (eml_has_ticked(&thread.tick)) {
    thread.checks = 0;
    prepare_thread();
  }
  if (thread.checks++ >= CHECKS_PER_TICK || has_signal()) return;
  take_signal(&later_action);
  has_later_action = true;
}

/* Where a sandbox forbids the file, the guard raises SIGSEGV. */
void eml_guard_stack(void) {
  char *guard = eml_stack.bottom - STACK_GUARD;
  int file = memfd_create("ml-stack-guard", MFD_CLOEXEC);
  if (file >= 0 && mmap(guard, STACK_GUARD, PROT_READ | PROT_WRITE, MAP_FIXED | MAP_SHARED, file, 0) == guard)
    guard_signal = SIGBUS;
  else if (mmap(guard, STACK_GUARD, PROT_NONE, MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) == guard)
    guard_signal = SIGSEGV;
  else eml_fatal("there is no room for the stack's guard");
  if (file >= 0) close(file);
  has_key = pthread_key_create && pthread_setspecific &&
            pthread_key_create(&signal_stack_key, free_signal_stack) == 0;
  take_signal(&first_action);
}
