(* What happens when the program ends: the actions given to atExit run, then buffered output is written. *)
structure Shutdown :>
sig
  val atExit : (unit -> unit) -> unit

  (* A stream that may hold buffered output is tracked, by the function that flushes it, until it is closed. *)
  type ticket
  val track : (unit -> unit) -> ticket
  val untrack : ticket -> unit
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

  type ticket = (unit -> unit) option ref

  val actions : (unit -> unit) list ref = ref []
  val ending = ref false
  val tickets : ticket list ref = ref []
  (* Tickets to issue before the spent ones are next swept out. *)
  val untilSweep = ref 0

  fun atExit action = if !ending then () else actions := action :: !actions

  fun track flush =
    let val ticket = ref (SOME flush)
    in
      if !untilSweep > 0 then untilSweep := !untilSweep - 1
      else (tickets := List.filter (isSome o !) (!tickets); untilSweep := length (!tickets) + 16);
      tickets := ticket :: !tickets;
      ticket
    end

  fun untrack (ticket : ticket) = ticket := NONE

  (* Newest first, since a stream may write to an older one. *)
  fun flushAll () =
    let
      fun try (ref (SOME flush), failure) = ((flush (); failure) handle e => SOME (getOpt (failure, e)))
        | try (ref NONE, failure) = failure
    in
      foldl try NONE (!tickets)
    end

  (* Safe to enter again, whether from an action or afterwards from the runtime. *)
  fun finish () : unit =
    ( ending := true
    ; case !actions of
        action :: rest => (actions := rest; action () handle _ => (); finish ())
      | [] => Option.app (reportLostOutput o exnMessage) (flushAll ()) )

  fun terminate code = (terminateProcess (Prim.cast (code : int)); terminate code)
  fun exit code = (finish (); exitProcess (Prim.cast (code : int)); terminate code)

  val () = setHook finish
end
