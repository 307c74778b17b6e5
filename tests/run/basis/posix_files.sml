(* Descriptors, their flags and locks, and the user database. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun error action = (ignore (action ()); "succeeded") handle OS.SysErr (_, SOME e) => OS.errorName e
structure F = Posix.FileSys and I = Posix.IO and E = Posix.ProcEnv

val fd = F.createf ("file", F.O_RDWR, F.O.excl, F.S.irwxu)
val written = I.writeVec (fd, Word8VectorSlice.slice (Byte.stringToBytes "xabcdef", 1, NONE))
val position = I.lseek (fd, ~4, I.SEEK_END)
val text = Byte.bytesToString (I.readVec (fd, 100))
val () = F.ftruncate (fd, 3)
val () = show ("file", [Int.toString written, Position.toString position, text, Position.toString (F.ST.size (F.fstat fd))])

val () = (I.setfl (fd, I.O.append); I.setfd (fd, I.FD.cloexec))
val (flags, mode) = I.getfl fd
val () = show ("flags", map Bool.toString [flags = I.O.append, mode = I.O_RDWR, I.getfd fd = I.FD.cloexec])
val () = show ("bits", map (SysWord.fmt StringCvt.OCT o F.S.toWord) [F.S.clear (F.S.iwusr, F.S.irwxu), F.S.intersect []])

(* Only another process can see a lock as being in its way. *)
val lock = I.FLock.flock {ltype = I.F_WRLCK, whence = I.SEEK_SET, start = 1, len = 2, pid = NONE}
val _ = I.setlk (fd, lock)
val () =
  case Posix.Process.fork () of
    SOME _ => ignore (Posix.Process.wait ())
  | NONE =>
      ( show ("holder", [Bool.toString (I.FLock.pid (I.getlk (fd, lock)) = SOME (E.getppid ()))])
      ; Posix.Process.exec ("/bin/sh", ["sh", "-c", "echo replaced"]) )

val () = I.close fd
val () = show ("errors", [error (fn () => I.close fd), error (fn () => F.createf ("file", F.O_RDWR, F.O.excl, F.S.irwxu))])
val () = show ("unknown", [error (fn () => E.sysconf "NONSENSE"), error (fn () => Posix.Process.execp ("/absent", []))])
val () = show ("limits", map Bool.toString [E.sysconf "CLK_TCK" > 0w0, valOf (F.pathconf (".", "NAME_MAX")) >= 0w14])
val () = show ("system", [#2 (hd (E.uname ())), Posix.SysDB.Passwd.name (Posix.SysDB.getpwuid (E.wordToUid 0w0))])
val () = show ("group", [SysWord.toString (E.gidToWord (Posix.SysDB.Group.gid (Posix.SysDB.getgrnam "root")))])
