(* Writes to the standard output at once. *)
fun print (text : string) : unit =
  (TextOutput.Imperative.output (TextOutput.stdOut, text); TextOutput.Imperative.flushOut TextOutput.stdOut)
