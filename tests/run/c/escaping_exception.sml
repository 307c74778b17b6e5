(* An exception does not unwind through C, whatever handler lies beyond it. *)
(*! exit 1 *)
(*! stderr Fail: inside *)
val () = (_export "ml_fail" : (unit -> unit) -> unit;) (fn () => raise Fail "inside")
val () = TextIO.output (TextIO.stdOut, "before\n")
val () = (_import "call_back" reentrant : unit -> unit;) () handle _ => print "handled\n"
val () = print "after\n"
