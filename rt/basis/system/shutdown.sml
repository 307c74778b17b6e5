(* What happens when the program ends: the actions given to atExit run, then the open streams are closed. *)
structure Shutdown :>
sig
  val atExit : (unit -> unit) -> unit

  (* How a stream ends with the program, in this order. One with no descriptor may write to any other. *)
  datatype closing = Layer of unit -> unit | File of unit -> unit | Never
  (* A stream is tracked until it is closed or gives up its reader or writer. *)
  type ticket
  val ticket : unit -> ticket
  val track : ticket * {flush : unit -> unit, closing : closing} -> unit
  val untrack : ticket -> unit
  val closing : 'descriptor option * (unit -> unit) -> closing
  (* Whether the streams are being closed because the program ends. *)
  val isClosingAll : unit -> bool
  (* Tries every stream, and returns the first failure. *)
  val flushAll : unit -> exn option

  val exit : int -> 'a
  (* Runs no action and flushes nothing. *)
  val terminate : int -> 'a
end =
struct
  val setHook = _import "eml_set_exit_hook" runtime : (unit -> unit) -> unit;
  val exitProcess = _import "exit" runtime : Prim.int32 -> unit;
  val terminateProcess = _import "_exit" : Prim.int32 -> unit;
  val reportLostOutput = _import "eml_os_report_lost_output" : string -> unit;

  datatype closing = Layer of unit -> unit | File of unit -> unit | Never
  type stream = {flush : unit -> unit, closing : closing}
  type ticket = stream option ref

  val actions : (unit -> unit) list ref = ref []
  val ending = ref false
  val closingAll = ref false
  (* Newest first, since a stream may write to an older one. *)
  val tickets : ticket list ref = ref []
  (* Tickets to issue before the spent ones are next swept out. *)
  val untilSweep = ref 0

  fun atExit action = if !ending then () else actions := action :: !actions

  fun ticket () : ticket = ref NONE

  fun track (ticket : ticket, stream) =
    ( if !untilSweep > 0 then untilSweep := !untilSweep - 1
      else (tickets := List.filter (isSome o !) (!tickets); untilSweep := length (!tickets) + 16)
    ; ticket := SOME stream
    ; tickets := ticket :: !tickets )

  fun untrack (ticket : ticket) = ticket := NONE

  fun closing (descriptor, close) = if isSome descriptor then File close else Layer close
  fun isClosingAll () = !closingAll

  fun attempt (failure : exn option ref, action : unit -> unit) : unit =
    action () handle e => failure := SOME (getOpt (!failure, e))

  fun flushEach (failure : exn option ref) : unit =
    app (fn ref (SOME {flush, ...} : stream option) => attempt (failure, flush) | _ => ()) (!tickets)

  fun flushAll () = let val failure = ref NONE in flushEach failure; !failure end

  val lost : exn option ref = ref NONE

  (* Closing one stream may open others. *)
  fun closeEach (includeFiles : bool) : unit =
    let
      fun close (ticket, action) = (untrack ticket; attempt (lost, action); true)
      fun visit (ticket : ticket, closedAny) =
        case !ticket of
          SOME {closing = Layer action, ...} => close (ticket, action)
        | SOME {closing = File action, ...} => if includeFiles then close (ticket, action) else closedAny
        | _ => closedAny
    in
      if foldl visit false (!tickets) then closeEach includeFiles else ()
    end

  (* Files are all flushed before any is closed, since two may share a descriptor. *)
  fun closeAll () : unit =
    ( closingAll := true
    ; app (fn includeFiles => (closeEach includeFiles; flushEach lost)) [false, true]
    ; closingAll := false
    ; Option.app (reportLostOutput o exnMessage) (!lost before lost := NONE) )

  (* Safe to enter again, whether from an action, from a stream or afterwards from the runtime. *)
  fun finish () : unit =
    ( ending := true
    ; case !actions of
        action :: rest => (actions := rest; action () handle _ => (); finish ())
      | [] => closeAll () )

  fun terminate code = (terminateProcess (Prim.cast (code : int)); terminate code)
  fun exit code = (finish (); exitProcess (Prim.cast (code : int)); terminate code)

  val () = setHook finish
end
