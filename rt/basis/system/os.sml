(* Gathers the parts of OS, each of which is linked only where it is used. *)
structure OS : OS =
struct
  structure FileSys = OSFileSys
  structure IO = OSIO
  structure Path = OSPath
  structure Process = OSProcess

  type syserror = SysCall.syserror

  exception SysErr = SysCall.SysErr

  val errorMsg = SysCall.errorMsg
  open ErrorNames
end
