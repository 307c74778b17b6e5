/* Ends the program, giving the Basis Library one chance to run its exit actions. */
#include "exit.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "../collector/gc.h"
#include "../collector/stack.h"

static eml_handle exit_hook;
static void (*pending_report)(void);

eml_value eml_set_exit_hook(eml_value closure) {
  eml_handle_free(exit_hook);
  exit_hook = eml_handle_new(closure);
  return EML_UNIT;
}

void eml_run_exit_hook(void) {
  eml_handle hook = exit_hook;
  exit_hook = NULL;
  if (!hook || eml_collecting) return;
  eml_abandon_stack();
  eml_apply(eml_handle_get(hook), EML_UNIT);
}

void eml_at_exit(void) {
  eml_run_exit_hook();
  if (pending_report) {
    fflush(NULL);
    pending_report();
  }
  if (eml_settings.statistics) eml_print_statistics();
}

void eml_fail(void (*report)(void)) {
  if (!pending_report) pending_report = report;
  eml_at_exit();
  /* This may be a signal handler, or `exit` may be running already. */
  _exit(EXIT_FAILURE);
}

/* The last flush failed, and there is no caller left to tell. The program must not seem to have succeeded. */
void eml_os_report_lost_output(const char *reason) {
  fflush(NULL);
  fprintf(stderr, "output was lost at exit: %s\n", reason);
  eml_fail(NULL);
}

void eml_fatal(const char *format, ...) {
  fflush(NULL);
  va_list arguments;
  va_start(arguments, format);
  fputs("fatal error: ", stderr);
  vfprintf(stderr, format, arguments);
  fputc('\n', stderr);
  va_end(arguments);
  _exit(EXIT_FAILURE);
}
