(* Files and descriptors as POSIX has them. *)
signature POSIX_FILE_SYS =
sig
  eqtype uid
  eqtype gid
  eqtype file_desc

  val fdToWord : file_desc -> SysWord.word
  val wordToFD : SysWord.word -> file_desc
  val fdToIOD : file_desc -> OS.IO.iodesc
  val iodToFD : OS.IO.iodesc -> file_desc option
  val stdin : file_desc
  val stdout : file_desc
  val stderr : file_desc

  type dirstream

  val opendir : string -> dirstream
  val readdir : dirstream -> string option
  val rewinddir : dirstream -> unit
  val closedir : dirstream -> unit
  val chdir : string -> unit
  val getcwd : unit -> string

  structure S :
  sig
    eqtype mode
    include BIT_FLAGS where type flags = mode
    val irwxu : mode  val irusr : mode  val iwusr : mode  val ixusr : mode
    val irwxg : mode  val irgrp : mode  val iwgrp : mode  val ixgrp : mode
    val irwxo : mode  val iroth : mode  val iwoth : mode  val ixoth : mode
    val isuid : mode  val isgid : mode
  end

  structure O :
  sig
    include BIT_FLAGS
    val append : flags  val excl : flags  val noctty : flags  val nonblock : flags  val sync : flags  val trunc : flags
  end

  datatype open_mode = O_RDONLY | O_WRONLY | O_RDWR

  val openf : string * open_mode * O.flags -> file_desc
  val createf : string * open_mode * O.flags * S.mode -> file_desc
  val creat : string * S.mode -> file_desc
  val umask : S.mode -> S.mode
  val link : {old : string, new : string} -> unit
  val mkdir : string * S.mode -> unit
  val mkfifo : string * S.mode -> unit
  val unlink : string -> unit
  val rmdir : string -> unit
  val rename : {old : string, new : string} -> unit
  val symlink : {old : string, new : string} -> unit
  val readlink : string -> string

  eqtype dev
  eqtype ino

  val wordToDev : SysWord.word -> dev
  val devToWord : dev -> SysWord.word
  val wordToIno : SysWord.word -> ino
  val inoToWord : ino -> SysWord.word

  structure ST :
  sig
    type stat
    val isDir : stat -> bool
    val isChr : stat -> bool
    val isBlk : stat -> bool
    val isReg : stat -> bool
    val isFIFO : stat -> bool
    val isLink : stat -> bool
    val isSock : stat -> bool
    val mode : stat -> S.mode
    val ino : stat -> ino
    val dev : stat -> dev
    val nlink : stat -> int
    val uid : stat -> uid
    val gid : stat -> gid
    val size : stat -> Position.int
    val atime : stat -> Time.time
    val mtime : stat -> Time.time
    val ctime : stat -> Time.time
  end

  val stat : string -> ST.stat
  val lstat : string -> ST.stat
  val fstat : file_desc -> ST.stat

  datatype access_mode = A_READ | A_WRITE | A_EXEC

  val access : string * access_mode list -> bool
  val chmod : string * S.mode -> unit
  val fchmod : file_desc * S.mode -> unit
  val chown : string * uid * gid -> unit
  val fchown : file_desc * uid * gid -> unit
  val utime : string * {actime : Time.time, modtime : Time.time} option -> unit
  val ftruncate : file_desc * Position.int -> unit
  val pathconf : string * string -> SysWord.word option
  val fpathconf : file_desc * string -> SysWord.word option
end

signature POSIX_IO =
sig
  eqtype file_desc
  eqtype pid

  val pipe : unit -> {infd : file_desc, outfd : file_desc}
  val dup : file_desc -> file_desc
  val dup2 : {old : file_desc, new : file_desc} -> unit
  val close : file_desc -> unit
  val readVec : file_desc * int -> Word8Vector.vector
  val readArr : file_desc * Word8ArraySlice.slice -> int
  val writeVec : file_desc * Word8VectorSlice.slice -> int
  val writeArr : file_desc * Word8ArraySlice.slice -> int

  datatype whence = SEEK_SET | SEEK_CUR | SEEK_END
  datatype open_mode = O_RDONLY | O_WRONLY | O_RDWR
  datatype lock_type = F_RDLCK | F_WRLCK | F_UNLCK

  structure FD : sig include BIT_FLAGS val cloexec : flags end
  structure O : sig include BIT_FLAGS val append : flags val nonblock : flags val sync : flags end

  val dupfd : {old : file_desc, base : file_desc} -> file_desc
  val getfd : file_desc -> FD.flags
  val setfd : file_desc * FD.flags -> unit
  val getfl : file_desc -> O.flags * open_mode
  val setfl : file_desc * O.flags -> unit
  val lseek : file_desc * Position.int * whence -> Position.int
  val fsync : file_desc -> unit

  structure FLock :
  sig
    type flock
    val flock :
      {ltype : lock_type, whence : whence, start : Position.int, len : Position.int, pid : pid option} -> flock
    val ltype : flock -> lock_type
    val whence : flock -> whence
    val start : flock -> Position.int
    val len : flock -> Position.int
    val pid : flock -> pid option
  end

  val getlk : file_desc * FLock.flock -> FLock.flock
  val setlk : file_desc * FLock.flock -> FLock.flock
  val setlkw : file_desc * FLock.flock -> FLock.flock

  val mkBinReader : {fd : file_desc, name : string, initBlkMode : bool} -> BinPrimIO.reader
  val mkTextReader : {fd : file_desc, name : string, initBlkMode : bool} -> TextPrimIO.reader
  val mkBinWriter :
    {fd : file_desc, name : string, appendMode : bool, initBlkMode : bool, chunkSize : int} -> BinPrimIO.writer
  val mkTextWriter :
    {fd : file_desc, name : string, appendMode : bool, initBlkMode : bool, chunkSize : int} -> TextPrimIO.writer
end
