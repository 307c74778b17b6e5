/* Times the collector and prints what EML_GC_STATS asks for. */
#include <stdio.h>

#include "../system/clock.h"
#include "gc.h"

struct eml_statistics eml_statistics;

/* Reading the clock is a system call, so collections are timed only once something has asked. */
static bool timer_in_use;

static uint64_t cpu_nanoseconds(void) {
  return eml_settings.statistics || timer_in_use ? (uint64_t)eml_read_clock(CLOCK_THREAD_CPUTIME_ID) : 0;
}

static void note_sizes(void) {
  eml_statistics.largest_heap = eml_max(eml_statistics.largest_heap, eml_old_size());
  eml_statistics.largest_nursery = eml_max(eml_statistics.largest_nursery, eml_nursery_size);
}

uint64_t eml_begin_phase(void) {
  note_sizes();
  return cpu_nanoseconds();
}

void eml_end_phase(struct eml_phase *phase, uint64_t began) {
  uint64_t taken = cpu_nanoseconds() - began;
  phase->count++;
  phase->nanoseconds += taken;
  phase->longest = eml_max(phase->longest, taken);
}

/* For the Basis Library's Timer: the nanoseconds spent collecting since its first call. */
int64_t eml_collector_time(void) {
  timer_in_use = true;
  return eml_statistics.minor.nanoseconds + eml_statistics.major.nanoseconds;
}

static void print_size(const char *name, size_t size) {
  fprintf(stderr, "  %-18s %12.1f MiB\n", name, (double)size / MIB);
}

static void print_phase(const char *name, const struct eml_phase *phase) {
  fprintf(stderr, "  %-18s %12zu in %.1f ms, the longest %.2f ms\n", name, phase->count,
          (double)phase->nanoseconds / 1e6, (double)phase->longest / 1e6);
}

void eml_print_statistics(void) {
  note_sizes();
  fputs("collector statistics:\n", stderr);
  print_size("allocated", eml_statistics.allocated + eml_nursery_used());
  print_size("promoted", eml_statistics.promoted);
  print_size("largest nursery", eml_statistics.largest_nursery);
  print_size("largest old heap", eml_statistics.largest_heap);
  print_size("largest live data", eml_statistics.largest_live);
  print_phase("minor collections", &eml_statistics.minor);
  print_phase("major collections", &eml_statistics.major);
  fprintf(stderr, "  %-18s %12.1f ms\n", "whole program", (double)cpu_nanoseconds() / 1e6);
}
