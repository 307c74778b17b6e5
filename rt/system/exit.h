/* The ways in which a program ends. */
#ifndef EML_EXIT_H
#define EML_EXIT_H

#include "../eml.h"

#pragma GCC visibility push(hidden)

/* Runs the exit hook, unless it has run already. */
void eml_run_exit_hook(void);
/* For atexit. */
void eml_at_exit(void);

/* Gives up the ML stack, runs the exit hook, calls `report` if there is one and exits with status 1. If the
 * hook fails in turn, it is still the first failure that is reported. */
_Noreturn void eml_fail(void (*report)(void));

/* Prints a line and exits with status 1, running no ML code. */
_Noreturn void eml_fatal(const char *format, ...) __attribute__((format(printf, 1, 2)));

#pragma GCC visibility pop

#endif
