(* The types that the parts of Posix share. *)
structure PosixTypes =
struct
  datatype pid = Pid of int
  datatype uid = Uid of int
  datatype gid = Gid of int
  datatype signal = Signal of int
  datatype file_desc = Fd of int
  datatype open_mode = O_RDONLY | O_WRONLY | O_RDWR
  datatype access_mode = datatype OSFileSys.access_mode
  datatype exit_status = W_EXITED | W_EXITSTATUS of Word8.word | W_SIGNALED of signal | W_STOPPED of signal

  (* C has 32 bits for each of these numbers. *)
  fun fromWord (w : SysWord.word) : int = Word32.toIntX (Word32.fromLarge w)
  val toWord : int -> SysWord.word = SysWord.fromInt
  fun idFromWord (w : SysWord.word) : int = Word32.toInt (Word32.fromLarge w)

  fun cStrings (strings : string list) : string vector = Vector.fromList (map SysCall.cString strings)
  fun toList (vector : 'a vector) : 'a list = Vector.foldr op :: [] vector

  fun fromStatus (OSProcess.Status status) : exit_status =
    case (status mod 128, status div 256 mod 256) of
      (0, 0) => W_EXITED
    | (0, code) => W_EXITSTATUS (Word8.fromInt code)
    | (127, signal) => W_STOPPED (Signal signal)
    | (signal, _) => W_SIGNALED (Signal signal)

  local
    val waitReply = _import "eml_posix_wait" runtime : int * int -> SysCall.reply;
  in
    fun await (pid : int, options : int) : pid * OSProcess.status =
      let val (found, status) : int * int = SysCall.object (waitReply (pid, options))
      in (Pid found, OSProcess.Status status)
      end
  end
end

(* A set of flags whose members are the bits of `all`. *)
functor BitFlags (val all : int) =
struct
  type flags = int

  val all : flags = all
  fun toWord (flags : flags) : SysWord.word = SysWord.fromInt flags
  fun fromWord (w : SysWord.word) : flags = SysWord.toInt (SysWord.andb (w, toWord all))
  fun flags (sets : flags list) : flags = fromWord (foldl (fn (set, w) => SysWord.orb (toWord set, w)) 0w0 sets)
  fun intersect (sets : flags list) : flags = foldl (fn (a, b) => fromWord (SysWord.andb (toWord a, toWord b))) all sets
  fun clear (unwanted : flags, set : flags) : flags = set - intersect [unwanted, set]
  fun allSet (wanted : flags, set : flags) : bool = intersect [wanted, set] = wanted
  fun anySet (wanted : flags, set : flags) : bool = intersect [wanted, set] <> 0
end
