/* The run-time settings, which come from the environment. */
#ifndef EML_SETTINGS_H
#define EML_SETTINGS_H

#include <stdbool.h>
#include <stddef.h>

#pragma GCC visibility push(hidden)

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define GIB ((size_t)1 << 30)

/* Zero stands for a setting that was not given. */
struct eml_settings {
  size_t max_heap;
  size_t max_stack;
  size_t nursery;
  size_t stress;
  bool statistics;
  bool backtrace;
};

extern struct eml_settings eml_settings;

/* Ends the program with a message if one is malformed. */
void eml_read_settings(void);

/* These give the setting, or else a share of what the machine allows. */
size_t eml_stack_limit(void);
size_t eml_heap_limit(void);

#pragma GCC visibility pop

#endif
