(* Files by name and by descriptor, with Linux's flags and permission bits. *)
structure PosixFileSys : POSIX_FILE_SYS =
struct
  open SysCall PosixTypes

  structure C =
  struct
    val openFile = _import "eml_posix_open" : string * int * int -> int;
    val umask = _import "umask" : Word32.word -> Word32.word;
    val link = _import "eml_posix_link" : string * string -> int;
    val symlink = _import "eml_posix_symlink" : string * string -> int;
    val mkdir = _import "eml_os_mkdir" : string * int -> int;
    val mkfifo = _import "eml_posix_mkfifo" : string * int -> int;
    val chmod = _import "eml_posix_chmod" : string * int -> int;
    val fchmod = _import "eml_posix_fchmod" : int * int -> int;
    val chown = _import "eml_posix_chown" : string * int * int -> int;
    val fchown = _import "eml_posix_fchown" : int * int * int -> int;
    val ftruncate = _import "eml_posix_ftruncate" : int * int -> int;
    val pathconf = _import "eml_posix_pathconf" : int * string * string -> int;
  end

  fun fdToWord (Fd fd) = toWord fd
  fun wordToFD w = Fd (fromWord w)
  fun fdToIOD (Fd fd) = Descriptor fd
  fun iodToFD (Descriptor fd) = SOME (Fd fd)
  val stdin = Fd 0
  val stdout = Fd 1
  val stderr = Fd 2

  type dirstream = OSFileSys.dirstream

  val opendir = OSFileSys.openDir
  val readdir = OSFileSys.readDir
  val rewinddir = OSFileSys.rewindDir
  val closedir = OSFileSys.closeDir
  val chdir = OSFileSys.chDir
  val getcwd = OSFileSys.getDir
  val unlink = OSFileSys.remove
  val rmdir = OSFileSys.rmDir
  val rename = OSFileSys.rename
  val readlink = OSFileSys.readLink
  val access = OSFileSys.access

  structure S =
  struct
    structure Flags = BitFlags (val all = 0xFFF)
    open Flags
    type mode = flags
    val irwxu = 0x1C0  val irusr = 0x100  val iwusr = 0x80  val ixusr = 0x40
    val irwxg = 0x38  val irgrp = 0x20  val iwgrp = 0x10  val ixgrp = 0x8
    val irwxo = 0x7  val iroth = 0x4  val iwoth = 0x2  val ixoth = 0x1
    val isuid = 0x800  val isgid = 0x400
  end

  structure O =
  struct
    structure Flags = BitFlags (val all = 0x101F80)
    open Flags
    val excl = 0x80  val noctty = 0x100  val trunc = 0x200
    val append = 0x400  val nonblock = 0x800  val sync = 0x101000
  end
  val create = 0x40

  fun openWith (path, mode, flags, permissions) =
    let val access = case mode of O_RDONLY => 0 | O_WRONLY => 1 | O_RDWR => 2
    in Fd (check (C.openFile (cString path, access + flags, permissions)))
    end
  fun openf (path, mode, flags) = openWith (path, mode, flags, 0)
  fun createf (path, mode, flags, permissions) = openWith (path, mode, flags + create, permissions)
  fun creat (path, permissions) = createf (path, O_WRONLY, O.trunc, permissions)

  fun umask mask = Word32.toInt (C.umask (Word32.fromInt mask))
  fun link {old, new} = run (C.link (cString old, cString new))
  fun symlink {old, new} = run (C.symlink (cString old, cString new))
  fun mkdir (path, permissions) = run (C.mkdir (cString path, permissions))
  fun mkfifo (path, permissions) = run (C.mkfifo (cString path, permissions))

  type dev = SysWord.word
  type ino = SysWord.word

  fun wordToDev (w : dev) = w
  val devToWord = wordToDev
  val wordToIno = wordToDev
  val inoToWord = wordToDev

  structure ST =
  struct
    type stat = FileStatus.status

    fun isDir stat = FileStatus.kind stat = FileStatus.Directory
    fun isChr stat = FileStatus.kind stat = FileStatus.CharacterDevice
    fun isBlk stat = FileStatus.kind stat = FileStatus.BlockDevice
    fun isReg stat = FileStatus.kind stat = FileStatus.Regular
    fun isFIFO stat = FileStatus.kind stat = FileStatus.Pipe
    fun isLink stat = FileStatus.kind stat = FileStatus.Link
    fun isSock stat = FileStatus.kind stat = FileStatus.Socket
    fun mode (stat : stat) = S.intersect [#mode stat]
    fun ino (stat : stat) = toWord (#inode stat)
    fun dev (stat : stat) = toWord (#device stat)
    fun nlink (stat : stat) = #links stat
    fun uid (stat : stat) = Uid (#owner stat)
    fun gid (stat : stat) = Gid (#group stat)
    fun size (stat : stat) = Position.fromInt (#size stat)
    val atime = FileStatus.accessed
    val mtime = FileStatus.modified
    val ctime = FileStatus.changed
  end

  val stat = FileStatus.ofPath
  val lstat = FileStatus.ofLink
  fun fstat (Fd fd) = FileStatus.ofDescriptor fd

  fun chmod (path, permissions) = run (C.chmod (cString path, permissions))
  fun fchmod (Fd fd, permissions) = run (C.fchmod (fd, permissions))
  fun chown (path, Uid uid, Gid gid) = run (C.chown (cString path, uid, gid))
  fun fchown (Fd fd, Uid uid, Gid gid) = run (C.fchown (fd, uid, gid))
  val utime = FileStatus.setTimes
  fun ftruncate (Fd fd, size) = run (C.ftruncate (fd, Position.toInt size))

  fun limit (fd, path, name) =
    case check (C.pathconf (fd, cString path, cString name)) of 0 => NONE | next => SOME (toWord (next - 1))
  fun pathconf (path, name) = limit (~1, path, name)
  fun fpathconf (Fd fd, name) = limit (fd, "", name)
end
