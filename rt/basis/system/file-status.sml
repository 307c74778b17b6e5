(* What the file system records about a file. *)
structure FileStatus =
struct
  (* Built by rt/system/os_filesys.c. *)
  type status =
    { accessNanos : int, accessSeconds : int, changeNanos : int, changeSeconds : int, device : int, group : int
    , inode : int, links : int, mode : int, modifyNanos : int, modifySeconds : int, owner : int, size : int }

  datatype kind = Pipe | CharacterDevice | Directory | BlockDevice | Regular | Link | Socket

  local
    val stat = _import "eml_os_stat" runtime : string * bool -> SysCall.reply;
    val fstat = _import "eml_os_fstat" runtime : int -> SysCall.reply;
    val touch = _import "eml_os_touch" : string -> int;
    val setBoth = _import "eml_os_set_times" : string * int * int * int * int -> int;

    fun time (seconds : int, nanos : int) : Time.time =
      Time.fromNanoseconds (Int.toLarge seconds * 1000000000 + Int.toLarge nanos)
    fun parts (time : Time.time) : int * int =
      let val (seconds, nanos) = IntInf.divMod (Time.toNanoseconds time, 1000000000)
      in (Int.fromLarge seconds, Int.fromLarge nanos) handle Overflow => raise SysCall.error SysCall.invalidArgument
      end
  in
    fun ofPath (path : string) : status = SysCall.object (stat (SysCall.cString path, true))
    fun ofLink (path : string) : status = SysCall.object (stat (SysCall.cString path, false))
    fun ofDescriptor (fd : int) : status = SysCall.object (fstat fd)

    fun kind (status : status) : kind =
      case #mode status div 4096 of
        1 => Pipe | 2 => CharacterDevice | 4 => Directory | 6 => BlockDevice | 10 => Link | 12 => Socket | _ => Regular

    fun accessed (status : status) : Time.time = time (#accessSeconds status, #accessNanos status)
    fun changed (status : status) : Time.time = time (#changeSeconds status, #changeNanos status)
    fun modified (status : status) : Time.time = time (#modifySeconds status, #modifyNanos status)

    (* NONE means now. *)
    fun setTimes (path : string, times : {actime : Time.time, modtime : Time.time} option) : unit =
      case Option.map (fn {actime, modtime} => (parts actime, parts modtime)) times of
        NONE => SysCall.run (touch (SysCall.cString path))
      | SOME ((accessSeconds, accessNanos), (modifySeconds, modifyNanos)) =>
          SysCall.run (setBoth (SysCall.cString path, accessSeconds, accessNanos, modifySeconds, modifyNanos))
  end
end
