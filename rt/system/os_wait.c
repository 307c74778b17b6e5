/* Waits for descriptors and for time. A signal neither ends a wait nor makes it longer. */
#include <poll.h>
#include <stdlib.h>

#include "../collector/stack.h"
#include "clock.h"
#include "os.h"

static int64_t least(int64_t a, int64_t b) { return a < b ? a : b; }

/* The status of `poll`. Meanwhile the stack's idle pages are released. */
static int64_t await(struct pollfd *requests, size_t count, int64_t time) {
  int64_t began = eml_read_clock(CLOCK_MONOTONIC);
  for (int64_t left = time;;) {
    int64_t part = least(left, eml_trim_stack());
    struct timespec limit = {part / SECOND, part % SECOND};
    int64_t status = os_status(ppoll(requests, count, part == NEVER ? NULL : &limit, NULL));
    if (status != 0 && status != -EINTR) return status;
    if (left == 0) return 0;
    if (time != NEVER) left = time - least(time, eml_read_clock(CLOCK_MONOTONIC) - began);
    if (left == 0 && status == 0) return 0;
  }
}

int64_t eml_os_ready(int64_t fd, bool output, bool block) {
  return await(&(struct pollfd){.fd = fd, .events = output ? POLLOUT : POLLIN}, 1, block ? NEVER : 0) != 0;
}

void eml_os_idle_before_reading(int64_t fd) {
  struct pollfd request = {.fd = fd, .events = POLLIN};
  for (int64_t time; (time = eml_trim_stack()) != NEVER && await(&request, 1, time) == 0;) continue;
}

void eml_os_sleep(int64_t time) { await(NULL, 0, time); }

/* `requests` is an array of descriptors, each followed by its events, which are replaced by those that
 * happened. A negative time means no limit. */
int64_t eml_os_poll(eml_value requests, int64_t milliseconds) {
  size_t count = eml_length(requests) / 2;
  eml_value *fields = eml_fields(requests);
  struct pollfd *fds = calloc(count + 1, sizeof *fds);
  if (!fds) eml_out_of_memory();
  for (size_t i = 0; i < count; i++)
    fds[i] = (struct pollfd){.fd = eml_to_int(fields[2 * i]), .events = eml_to_int(fields[2 * i + 1])};
  int64_t status = await(fds, count, milliseconds < 0 ? NEVER : milliseconds * MILLISECOND);
  for (size_t i = 0; i < count; i++) {
    if (fds[i].revents & POLLNVAL) status = -EBADF;
    /* After a hang-up or an error, neither reading nor writing blocks. */
    int unblocked = fds[i].revents & (POLLHUP | POLLERR) ? POLLIN | POLLOUT : 0;
    fields[2 * i + 1] = eml_from_int((fds[i].revents | unblocked) & fds[i].events);
  }
  free(fds);
  return status;
}
