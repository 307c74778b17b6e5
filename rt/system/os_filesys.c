/* Files and directories by name. */
#include <dirent.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "os.h"

int64_t eml_os_chdir(const char *path) { return os_status(chdir(path)); }
int64_t eml_os_mkdir(const char *path, int64_t mode) { return os_status(mkdir(path, mode)); }
int64_t eml_os_rmdir(const char *path) { return os_status(rmdir(path)); }
int64_t eml_os_unlink(const char *path) { return os_status(unlink(path)); }
int64_t eml_os_rename(const char *from, const char *to) { return os_status(rename(from, to)); }

/* 1 or 0, unless the question itself could not be asked. */
int64_t eml_os_access(const char *path, bool read, bool write, bool execute) {
  if (access(path, (read ? R_OK : 0) | (write ? W_OK : 0) | (execute ? X_OK : 0)) == 0) return 1;
  return errno == EIO || errno == ENOMEM ? -errno : 0;
}

/* Frees a result of the C library, which is null after a failure. */
static eml_value take_string(char *text) {
  if (!text) return os_failure();
  eml_value string = eml_make_c_string(text);
  free(text);
  return string;
}

eml_value eml_os_getcwd(void) { return take_string(getcwd(NULL, 0)); }
eml_value eml_os_realpath(const char *path) { return take_string(realpath(path, NULL)); }

eml_value eml_os_readlink(const char *path) {
  char target[PATH_MAX];
  ssize_t length = readlink(path, target, sizeof target);
  return length < 0 ? os_failure() : eml_make_string(target, length);
}

/* The fields are in the alphabetical order of the labels of FileStatus.status. */
static eml_value status_record(const struct stat *s) {
  return OS_INTEGERS(s->st_atim.tv_nsec, s->st_atim.tv_sec, s->st_ctim.tv_nsec, s->st_ctim.tv_sec, s->st_dev,
                     s->st_gid, s->st_ino, s->st_nlink, s->st_mode, s->st_mtim.tv_nsec, s->st_mtim.tv_sec,
                     s->st_uid, s->st_size);
}

eml_value eml_os_stat(const char *path, bool follow) {
  struct stat status;
  return (follow ? stat(path, &status) : lstat(path, &status)) < 0 ? os_failure() : status_record(&status);
}

eml_value eml_os_fstat(int64_t fd) {
  struct stat status;
  return fstat(fd, &status) < 0 ? os_failure() : status_record(&status);
}

int64_t eml_os_touch(const char *path) { return os_status(utimensat(AT_FDCWD, path, NULL, 0)); }

int64_t eml_os_set_times(const char *path, int64_t accessed, int64_t accessed_nanos, int64_t modified,
                         int64_t modified_nanos) {
  struct timespec times[] = {{accessed, accessed_nanos}, {modified, modified_nanos}};
  return os_status(utimensat(AT_FDCWD, path, times, 0));
}

/* Creates the file, so that no other process can take the name. */
eml_value eml_os_temporary_file(void) {
  const char *folder = getenv("TMPDIR");
  char path[PATH_MAX];
  if (snprintf(path, sizeof path, "%s/emlXXXXXX", folder && *folder ? folder : P_tmpdir) >= (int)sizeof path)
    return eml_from_int(-ENAMETOOLONG);
  int fd = mkostemp(path, O_CLOEXEC);
  if (fd < 0) return os_failure();
  close(fd);
  return eml_make_c_string(path);
}

/* The Basis holds an open directory as its address, and never uses one that it has closed. */
int64_t eml_os_opendir(const char *path) {
  DIR *directory = opendir(path);
  return directory ? (intptr_t)directory : -errno;
}

/* The empty string marks the end. */
eml_value eml_os_readdir(int64_t directory) {
  errno = 0;
  struct dirent *entry = readdir((DIR *)directory);
  return !entry && errno ? os_failure() : eml_make_c_string(entry ? entry->d_name : "");
}

void eml_os_rewinddir(int64_t directory) { rewinddir((DIR *)directory); }
int64_t eml_os_closedir(int64_t directory) { return os_status(closedir((DIR *)directory)); }
