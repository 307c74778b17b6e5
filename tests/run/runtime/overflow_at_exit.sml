(* The first failure is the one reported. *)
(*! exit 1 *)
(*! env EML_MAX_STACK=1M *)
(*! stderr uncaught exception Fail: first *)
fun forever n = 1 + forever (n + 1) div 2
val () = OS.Process.atExit (fn () => ignore (forever 0))
val () = raise Fail "first"
