(* The words with which the program was started. *)
signature COMMAND_LINE =
sig
  val name : unit -> string
  val arguments : unit -> string list
end

structure CommandLine : COMMAND_LINE =
struct
  val count = _import "eml_os_argument_count" : unit -> int;
  val argument = _import "eml_os_argument" runtime : int -> string;

  (* A C host may pass no words at all. *)
  fun name () = if count () > 0 then argument 0 else ""
  fun arguments () = List.tabulate (Int.max (count () - 1, 0), fn i => argument (i + 1))
end
