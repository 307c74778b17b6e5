(* Exit actions run newest first, one that fails stops nothing, and what they write is flushed. *)
(*! exit 1 *)
fun say text = TextIO.output (TextIO.stdOut, text ^ "\n")
val () = OS.Process.atExit (fn () => say "registered first")
val () = OS.Process.atExit (fn () => (OS.Process.atExit (fn () => say "too late"); raise Fail "ignored"))
val () = OS.Process.atExit (fn () => say "registered last")
val () = say "before the command"
val status = OS.Process.system "echo the command; exit 1"
val () = say (Bool.toString (OS.Process.isSuccess status))
val () = OS.Process.exit status
val () = say "not reached"
