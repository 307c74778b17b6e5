(* The running process: how it ends, its environment and the commands it runs. *)
structure OSProcess =
struct
  (* As `wait` encodes it: the exit code times 256, or the signal in the low seven bits. *)
  datatype status = Status of int

  local
    val runCommand = _import "eml_os_system" : string -> int;
    val lookUp = _import "eml_os_getenv" runtime : string -> SysCall.reply;
    val pause = _import "eml_os_sleep" : int -> unit;

    (* A death by signal is passed on as a shell would report it. *)
    fun exitCode (Status status) : int = if status mod 128 = 0 then status div 256 else 128 + status mod 128
  in
    val success : status = Status 0
    val failure : status = Status 256
    fun isSuccess (status : status) : bool = status = success

    val atExit : (unit -> unit) -> unit = Shutdown.atExit
    fun exit (status : status) : 'a = Shutdown.exit (exitCode status)
    fun terminate (status : status) : 'a = Shutdown.terminate (exitCode status)

    (* Output that was written before the command comes before the command's own. *)
    fun system (command : string) : status =
      case Shutdown.flushAll () of
        SOME failure => raise failure
      | NONE => Status (SysCall.check (runCommand (SysCall.cString command)))

    fun getEnv (name : string) : string option =
      let val reply = lookUp name
      in if Prim.isTagged reply orelse not (SysCall.isCString name) then NONE else SOME (SysCall.object reply)
      end

    fun sleep (time : Time.time) : unit =
      let
        val nanoseconds = Time.toNanoseconds time
        val longest = 0x3FFFFFFFFFFFFFFF
      in
        if nanoseconds > 0 then pause (Int.fromLarge (if nanoseconds < longest then nanoseconds else longest)) else ()
      end
  end
end
