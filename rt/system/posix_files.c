/* The calls on files and descriptors that only Posix uses. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os.h"

int64_t eml_posix_open(const char *path, int64_t flags, int64_t mode) {
  return OS_RETRY(open(path, flags, (mode_t)mode));
}
int64_t eml_posix_link(const char *from, const char *to) { return os_status(link(from, to)); }
int64_t eml_posix_symlink(const char *from, const char *to) { return os_status(symlink(from, to)); }
int64_t eml_posix_mkfifo(const char *path, int64_t mode) { return os_status(mkfifo(path, mode)); }
int64_t eml_posix_chmod(const char *path, int64_t mode) { return os_status(chmod(path, mode)); }
int64_t eml_posix_fchmod(int64_t fd, int64_t mode) { return os_status(fchmod(fd, mode)); }
int64_t eml_posix_chown(const char *path, int64_t uid, int64_t gid) {
  return os_status(chown(path, uid, gid));
}
int64_t eml_posix_fchown(int64_t fd, int64_t uid, int64_t gid) { return os_status(fchown(fd, uid, gid)); }
int64_t eml_posix_ftruncate(int64_t fd, int64_t size) { return OS_RETRY(ftruncate(fd, size)); }
int64_t eml_posix_dup2(int64_t from, int64_t to) { return OS_RETRY(dup2(from, to)); }
int64_t eml_posix_fsync(int64_t fd) { return OS_RETRY(fsync(fd)); }
int64_t eml_posix_fcntl(int64_t fd, int64_t command, int64_t argument) {
  return OS_RETRY(fcntl(fd, command, (int)argument));
}
int64_t eml_posix_lseek(int64_t fd, int64_t offset, int64_t whence) {
  return os_status(lseek(fd, offset, whence));
}

int64_t eml_posix_read(int64_t fd, char *buffer, int64_t start, int64_t count) {
  return OS_RETRY(read(fd, buffer + start, count));
}

int64_t eml_posix_write(int64_t fd, const char *buffer, int64_t start, int64_t count) {
  eml_os_survive_closed_pipes();
  return OS_RETRY(write(fd, buffer + start, count));
}

/* The end to read and the end to write. */
eml_value eml_posix_pipe(void) {
  int ends[2];
  return pipe(ends) < 0 ? os_failure() : OS_INTEGERS(ends[0], ends[1]);
}

/* Gives the lock back, as `fcntl` left it, with its holder last. */
eml_value eml_posix_lock(int64_t fd, int64_t command, int64_t type, int64_t whence, int64_t start,
                         int64_t length) {
  struct flock lock = {.l_type = type, .l_whence = whence, .l_start = start, .l_len = length};
  if (TEMP_FAILURE_RETRY(fcntl(fd, command, &lock)) < 0) return os_failure();
  return OS_INTEGERS(lock.l_type, lock.l_whence, lock.l_start, lock.l_len, lock.l_pid);
}

/* Of the descriptor, unless that is negative. The result is one more than the limit, or 0 if there is none.
 */
int64_t eml_posix_pathconf(int64_t fd, const char *path, const char *name) {
#define LIMIT(name)   \
  {                   \
    #name, _PC_##name \
  }
  static const struct {
    char name[20];
    int key;
  } limits[] = {LIMIT(CHOWN_RESTRICTED), LIMIT(LINK_MAX), LIMIT(MAX_CANON), LIMIT(MAX_INPUT),
                LIMIT(NAME_MAX),         LIMIT(NO_TRUNC), LIMIT(PATH_MAX),  LIMIT(PIPE_BUF),
                LIMIT(VDISABLE),         LIMIT(ASYNC_IO), LIMIT(SYNC_IO),   LIMIT(PRIO_IO)};
  for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
    if (strcmp(name, limits[i].name) == 0) {
      errno = 0;
      long value = fd < 0 ? pathconf(path, limits[i].key) : fpathconf(fd, limits[i].key);
      return value < 0 ? -errno : value + 1;
    }
  return -EINVAL;
}
