(* The exceptions and buffering modes that all streams share. *)
signature IO =
sig
  exception Io of {name : string, function : string, cause : exn}
  exception BlockingNotSupported
  exception NonblockingNotSupported
  exception RandomAccessNotSupported
  exception ClosedStream

  datatype buffer_mode = NO_BUF | LINE_BUF | BLOCK_BUF
end

structure IO : IO =
struct
  exception Io of {name : string, function : string, cause : exn}
  exception BlockingNotSupported
  exception NonblockingNotSupported
  exception RandomAccessNotSupported
  exception ClosedStream

  datatype buffer_mode = NO_BUF | LINE_BUF | BLOCK_BUF

  fun describe (Io {name, function, cause}) =
        let val reason = case cause of SysCall.SysErr (text, _) => text | _ => exnMessage cause
        in SOME ("Io: " ^ function ^ " \"" ^ name ^ "\" failed: " ^ reason)
        end
    | describe _ = NONE

  val () = ExnMessage.register describe
end
