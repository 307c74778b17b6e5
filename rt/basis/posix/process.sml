(* Starts, signals and waits for processes. *)
structure PosixProcess : POSIX_PROCESS =
struct
  open SysCall PosixTypes

  structure C =
  struct
    val fork = _import "eml_posix_fork" : unit -> int;
    val exec = _import "eml_posix_exec" runtime : string * string vector * string vector * bool -> int;
    val kill = _import "eml_posix_kill" : int * int -> int;
    val alarm = _import "alarm" : Word32.word -> Word32.word;
    val pause = _import "pause" : unit -> Int32.int;
  end

  fun wordToPid w = Pid (fromWord w)
  fun pidToWord (Pid pid) = toWord pid

  fun fork () = case check (C.fork ()) of 0 => NONE | child => SOME (Pid child)

  fun replace (path, arguments, environment, search) =
    raise error (~(C.exec (cString path, cStrings arguments, cStrings environment, search)))
  fun exece (path, arguments, environment) = replace (path, arguments, environment, false)
  fun exec (path, arguments) = replace (path, arguments, PosixProcEnv.environ (), false)
  fun execp (path, arguments) = replace (path, arguments, PosixProcEnv.environ (), true)

  datatype waitpid_arg = W_ANY_CHILD | W_CHILD of pid | W_SAME_GROUP | W_GROUP of pid

  structure W =
  struct
    structure Flags = BitFlags (val all = 2)
    open Flags
    val untraced = 2
  end
  val noHang = 1

  fun waitFor (which : waitpid_arg, options : int) : pid * exit_status =
    let
      val target =
        case which of W_ANY_CHILD => ~1 | W_CHILD (Pid pid) => pid | W_SAME_GROUP => 0 | W_GROUP (Pid pid) => ~pid
      val (pid, status) = await (target, options)
    in
      (pid, fromStatus status)
    end
  fun waitpid (which, flags) = waitFor (which, W.flags flags)
  fun waitpid_nh (which, flags) = Option.filter (fn (pid, _) => pid <> Pid 0) (waitFor (which, W.flags flags + noHang))
  fun wait () = waitpid (W_ANY_CHILD, [])

  fun exit code = Shutdown.terminate (Word8.toInt code)

  datatype killpid_arg = K_PROC of pid | K_SAME_GROUP | K_GROUP of pid

  fun kill (which, Signal signal) =
    run (C.kill (case which of K_PROC (Pid pid) => pid | K_SAME_GROUP => 0 | K_GROUP (Pid pid) => ~pid, signal))

  fun alarm time =
    let val seconds = IntInf.max (0, IntInf.min (Time.toSeconds time, 0xFFFFFFFF))
    in Time.fromSeconds (Word32.toLargeInt (C.alarm (Word32.fromLargeInt seconds)))
    end
  fun pause () = ignore (C.pause ())
  fun sleep time = (OSProcess.sleep time; Time.zeroTime)
end
