(* The identity and surroundings of the running process. *)
structure PosixProcEnv : POSIX_PROC_ENV =
struct
  open SysCall PosixTypes

  structure C =
  struct
    val getpid = _import "getpid" : unit -> Int32.int;
    val getppid = _import "getppid" : unit -> Int32.int;
    val getpgrp = _import "getpgrp" : unit -> Int32.int;
    val getuid = _import "getuid" : unit -> Word32.word;
    val geteuid = _import "geteuid" : unit -> Word32.word;
    val getgid = _import "getgid" : unit -> Word32.word;
    val getegid = _import "getegid" : unit -> Word32.word;
    val setuid = _import "eml_posix_setuid" : int -> int;
    val setgid = _import "eml_posix_setgid" : int -> int;
    val setsid = _import "eml_posix_setsid" : unit -> int;
    val setpgid = _import "eml_posix_setpgid" : int * int -> int;
    val groups = _import "eml_posix_groups" runtime : unit -> reply;
    val login = _import "eml_posix_login" runtime : unit -> reply;
    val uname = _import "eml_posix_uname" runtime : unit -> reply;
    val environment = _import "eml_posix_environment" runtime : unit -> string vector;
    val terminalName = _import "eml_posix_terminal_name" runtime : int -> reply;
    val sysconf = _import "eml_posix_sysconf" : string -> int;
    val cpuTimes = _import "eml_os_cpu_times" runtime : bool -> int * int;
    val steadyClock = _import "eml_os_steady_now" : unit -> int;
  end

  fun uidToWord (Uid uid) = toWord uid
  fun wordToUid w = Uid (idFromWord w)
  fun gidToWord (Gid gid) = toWord gid
  fun wordToGid w = Gid (idFromWord w)

  fun getpid () = Pid (Int32.toInt (C.getpid ()))
  fun getppid () = Pid (Int32.toInt (C.getppid ()))
  fun getpgrp () = Pid (Int32.toInt (C.getpgrp ()))
  fun getuid () = Uid (Word32.toInt (C.getuid ()))
  fun geteuid () = Uid (Word32.toInt (C.geteuid ()))
  fun getgid () = Gid (Word32.toInt (C.getgid ()))
  fun getegid () = Gid (Word32.toInt (C.getegid ()))
  fun setuid (Uid uid) = run (C.setuid uid)
  fun setgid (Gid gid) = run (C.setgid gid)
  fun getgroups () = map Gid (toList (object (C.groups ())))
  fun getlogin () : string = object (C.login ())
  fun setsid () = Pid (check (C.setsid ()))
  fun setpgid {pid, pgid} =
    case (getOpt (pid, Pid 0), getOpt (pgid, Pid 0)) of (Pid pid, Pid group) => run (C.setpgid (pid, group))

  fun uname () : (string * string) list =
    ListPair.zip (["sysname", "nodename", "release", "version", "machine"], toList (object (C.uname ())))

  fun time () = Time.fromSeconds (Time.toSeconds (Time.now ()))
  fun times () =
    let
      val time = Time.fromNanoseconds o Int.toLarge
      val (utime, stime) = C.cpuTimes false
      val (cutime, cstime) = C.cpuTimes true
    in
      { elapsed = time (C.steadyClock ()), utime = time utime, stime = time stime
      , cutime = time cutime, cstime = time cstime }
    end

  val getenv = OSProcess.getEnv
  fun environ () = toList (C.environment ())
  fun ctermid () = "/dev/tty"
  fun ttyname (Fd fd) : string = object (C.terminalName fd)
  fun isatty (Fd fd) = Device.isTerminal fd
  fun sysconf name = toWord (check (C.sysconf (cString name)))
end
