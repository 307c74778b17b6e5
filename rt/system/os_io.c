/* Reads and writes file descriptors. The Basis has checked every range. */
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os.h"

int64_t eml_os_open_in(const char *path) { return OS_RETRY(open(path, O_RDONLY | O_CLOEXEC)); }

int64_t eml_os_open_out(const char *path, bool append) {
  int64_t fd = OS_RETRY(open(path, O_WRONLY | O_CREAT | O_CLOEXEC | (append ? O_APPEND : O_TRUNC), 0666));
  /* Until the first write, the position would otherwise be the start. */
  if (fd >= 0 && append) lseek(fd, 0, SEEK_END);
  return fd;
}

int64_t eml_os_close(int64_t fd) { return os_status(close(fd)); }

int64_t eml_os_is_terminal(int64_t fd) { return isatty(fd); }

/* Reads and writes block even on a descriptor that was inherited in non-blocking mode. */
int64_t eml_os_read(int64_t fd, char *buffer, int64_t start, int64_t count) {
  eml_os_idle_before_reading(fd);
  int64_t status;
  while ((status = OS_RETRY(read(fd, buffer + start, count))) == -EAGAIN) eml_os_ready(fd, false, true);
  return status;
}

/* Copying from a fixed buffer keeps a short read, such as a line from a terminal, from costing a long string.
 */
eml_value eml_os_read_string(int64_t fd, int64_t most) {
  static char buffer[1 << 16];
  int64_t status = eml_os_read(fd, buffer, 0, (size_t)most < sizeof buffer ? (size_t)most : sizeof buffer);
  return status < 0 ? eml_from_int(status) : eml_make_string(buffer, status);
}

static void do_nothing(int signal) { (void)signal; }

void eml_os_survive_closed_pipes(void) {
  static bool done;
  if (done) return;
  done = true;
  struct sigaction current, quiet = {.sa_handler = do_nothing, .sa_flags = SA_RESTART | SA_ONSTACK};
  if (sigaction(SIGPIPE, NULL, &current) == 0 && current.sa_handler == SIG_DFL)
    sigaction(SIGPIPE, &quiet, NULL);
}

int64_t eml_os_write(int64_t fd, const char *buffer, int64_t start, int64_t count) {
  eml_os_survive_closed_pipes();
  int64_t status;
  while ((status = OS_RETRY(write(fd, buffer + start, count))) == -EAGAIN) eml_os_ready(fd, true, true);
  return status;
}

int64_t eml_os_position(int64_t fd) { return os_status(lseek(fd, 0, SEEK_CUR)); }
int64_t eml_os_seek(int64_t fd, int64_t position) { return os_status(lseek(fd, position, SEEK_SET)); }

/* Fails for anything but a regular file. */
int64_t eml_os_regular_size(int64_t fd) {
  struct stat status;
  if (fstat(fd, &status) < 0) return -errno;
  return S_ISREG(status.st_mode) ? status.st_size : -ESPIPE;
}
