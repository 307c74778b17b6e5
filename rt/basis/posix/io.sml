(* Unbuffered input and output on descriptors, and their flags and locks. *)
structure PosixIO : POSIX_IO =
struct
  open SysCall PosixTypes

  structure C =
  struct
    val pipe = _import "eml_posix_pipe" runtime : unit -> reply;
    val dup2 = _import "eml_posix_dup2" : int * int -> int;
    val close = _import "eml_os_close" : int -> int;
    val read = _import "eml_posix_read" : int * Prim.bytes * int * int -> int;
    val write = _import "eml_posix_write" : int * Prim.bytes * int * int -> int;
    val fcntl = _import "eml_posix_fcntl" : int * int * int -> int;
    val lseek = _import "eml_posix_lseek" : int * int * int -> int;
    val fsync = _import "eml_posix_fsync" : int -> int;
    val lock = _import "eml_posix_lock" runtime : int * int * int * int * int * int -> reply;
  end

  (* The commands of `fcntl`. *)
  structure F =
  struct
    val dupfd = 0  val getfd = 1  val setfd = 2  val getfl = 3  val setfl = 4
    val getlk = 5  val setlk = 6  val setlkw = 7
  end

  fun pipe () = let val (input, output) = object (C.pipe ()) in {infd = Fd input, outfd = Fd output} end
  fun dupfd {old = Fd old, base = Fd base} = Fd (check (C.fcntl (old, F.dupfd, base)))
  fun dup fd = dupfd {old = fd, base = Fd 0}
  fun dup2 {old = Fd old, new = Fd new} = run (C.dup2 (old, new))
  fun close (Fd fd) = run (C.close fd)

  fun readArr (Fd fd, slice) =
    let val (array, start, count) = Word8ArraySlice.base slice in check (C.read (fd, Prim.cast array, start, count)) end
  fun readVec (fd, most) =
    let val array = Word8Array.array (most, 0w0)
    in Word8ArraySlice.vector (Word8ArraySlice.slice (array, 0, SOME (readArr (fd, Word8ArraySlice.full array))))
    end
  fun write (Fd fd, (data, start, count)) = check (C.write (fd, Prim.cast data, start, count))
  fun writeVec (fd, slice) = write (fd, Word8VectorSlice.base slice)
  fun writeArr (fd, slice) = write (fd, Word8ArraySlice.base slice)

  datatype whence = SEEK_SET | SEEK_CUR | SEEK_END
  datatype lock_type = F_RDLCK | F_WRLCK | F_UNLCK

  fun whenceNumber whence = case whence of SEEK_SET => 0 | SEEK_CUR => 1 | SEEK_END => 2

  structure FD =
  struct
    structure Flags = BitFlags (val all = 1)
    open Flags
    val cloexec = 1
  end
  structure O = PosixFileSys.O

  fun getfd (Fd fd) = FD.intersect [check (C.fcntl (fd, F.getfd, 0))]
  fun setfd (Fd fd, flags) = run (C.fcntl (fd, F.setfd, flags))
  fun getfl (Fd fd) =
    let val flags = check (C.fcntl (fd, F.getfl, 0))
    in (O.intersect [flags], case flags mod 4 of 0 => O_RDONLY | 1 => O_WRONLY | _ => O_RDWR)
    end
  fun setfl (Fd fd, flags) = run (C.fcntl (fd, F.setfl, flags))
  fun lseek (Fd fd, offset, whence) =
    Position.fromInt (check (C.lseek (fd, Position.toInt offset, whenceNumber whence)))
  fun fsync (Fd fd) = run (C.fsync fd)

  structure FLock =
  struct
    type flock = {ltype : lock_type, whence : whence, start : Position.int, len : Position.int, pid : pid option}

    fun flock (lock : flock) = lock
    fun ltype (lock : flock) = #ltype lock
    fun whence (lock : flock) = #whence lock
    fun start (lock : flock) = #start lock
    fun len (lock : flock) = #len lock
    fun pid (lock : flock) = #pid lock
  end

  fun lock (command, (Fd fd, {ltype, whence, start, len, ...} : FLock.flock)) : FLock.flock =
    let
      val kind = case ltype of F_RDLCK => 0 | F_WRLCK => 1 | F_UNLCK => 2
      val (kind, whence, start, len, holder) =
        object (C.lock (fd, command, kind, whenceNumber whence, Position.toInt start, Position.toInt len))
    in
      { ltype = List.nth ([F_RDLCK, F_WRLCK, F_UNLCK], kind), whence = List.nth ([SEEK_SET, SEEK_CUR, SEEK_END], whence)
      , start = Position.fromInt start, len = Position.fromInt len
      , pid = if holder = 0 then NONE else SOME (Pid holder) }
    end
  fun getlk request = lock (F.getlk, request)
  fun setlk request = lock (F.setlk, request)
  fun setlkw request = lock (F.setlkw, request)

  (* Readers and writers work in either blocking mode and never change it, so they need not be told. *)
  fun reading {fd = Fd fd, name : string, initBlkMode = _ : bool} = {fd = fd, name = name, beforeRead = fn () => ()}
  fun writing {fd = Fd fd, name : string, chunkSize : int, appendMode = _ : bool, initBlkMode = _ : bool} =
    {fd = fd, name = name, chunkSize = chunkSize}

  fun mkBinReader file = BinReader.make (reading file)
  fun mkTextReader file = TextInput.Reader.make (reading file)
  fun mkBinWriter file = BinWriter.make (writing file)
  fun mkTextWriter file = TextOutput.Writer.make (writing file)
end
