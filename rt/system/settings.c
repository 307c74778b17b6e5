/* Reads the run-time settings, and chooses the limits that were not set. */
#include "settings.h"

#include <ctype.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include "exit.h"

struct eml_settings eml_settings;

/* No setting may come near the size of the address space. */
#define LARGEST (1024 * GIB)

/* Reads leading digits, stopping at LARGEST. */
static size_t read_number(const char **text) {
  size_t number = 0;
  for (; **text >= '0' && **text <= '9'; ++*text) {
    number = number * 10 + (size_t)(**text - '0');
    if (number > LARGEST) number = LARGEST;
  }
  return number;
}

static size_t count_setting(const char *name) {
  const char *text = getenv(name), *rest = text;
  if (!text) return 0;
  size_t count = read_number(&rest);
  if (*rest) eml_fatal("%s must be a whole number, but it is \"%s\"", name, text);
  return count;
}

static size_t size_setting(const char *name, size_t least) {
  const char *text = getenv(name), *rest = text;
  if (!text || !*text) return 0;
  size_t size = read_number(&rest);
  static const char units[] = "KMG";
  const char *unit = *rest ? strchr(units, toupper((unsigned char)*rest)) : NULL;
  if (unit) {
    int shift = 10 * (int)(unit - units + 1);
    size = size > LARGEST >> shift ? LARGEST : size << shift;
    rest++;
  }
  if (*rest || size < least)
    eml_fatal("%s must be a size of at least %zuK, such as 64M or 2G, but it is \"%s\"", name, least / KIB,
              text);
  return size;
}

static bool flag_setting(const char *name) {
  const char *text = getenv(name);
  return text && *text && strcmp(text, "0") != 0;
}

void eml_read_settings(void) {
  eml_settings = (struct eml_settings){
      .max_heap = size_setting("EML_MAX_HEAP", MIB),
      .max_stack = size_setting("EML_MAX_STACK", 128 * KIB),
      .nursery = size_setting("EML_NURSERY", 4 * KIB),
      .stress = count_setting("EML_GC_STRESS"),
      .statistics = flag_setting("EML_GC_STATS"),
      .backtrace = flag_setting("EML_BACKTRACE"),
  };
}

static size_t lesser(size_t a, size_t b) { return a < b ? a : b; }

static size_t physical_memory(void) {
  struct sysinfo info;
  return sysinfo(&info) == 0 ? (size_t)info.totalram * info.mem_unit : LARGEST;
}

/* Past a container's limit the kernel kills the process, with no chance of a message. */
static size_t container_memory(void) {
  int file = open("/sys/fs/cgroup/memory.max", O_RDONLY | O_CLOEXEC);
  if (file < 0) return LARGEST;
  char buffer[32] = "";
  const char *text = buffer;
  size_t limit = read(file, buffer, sizeof buffer - 1) > 0 ? read_number(&text) : 0;
  close(file);
  return limit ? limit : LARGEST;
}

static size_t usable_memory(void) {
  static size_t memory;
  if (!memory) memory = lesser(physical_memory(), container_memory());
  return memory;
}

static size_t resource_limit(int resource) {
  struct rlimit limit;
  return getrlimit(resource, &limit) == 0 ? lesser(limit.rlim_cur, LARGEST) : LARGEST;
}

size_t eml_stack_limit(void) {
  if (eml_settings.max_stack) return eml_settings.max_stack;
  /* The stack is mapped all at once, so its share of an address-space limit is lost to the heap. */
  size_t mappable = lesser(resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA));
  return lesser(2 * GIB, lesser(usable_memory() / 4, mappable / 3));
}

size_t eml_heap_limit(void) {
  return eml_settings.max_heap ? eml_settings.max_heap : lesser(usable_memory() / 3 * 2, LARGEST);
}
