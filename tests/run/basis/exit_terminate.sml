(* OS.Process.terminate runs no action and flushes nothing. *)
val () = OS.Process.atExit (fn () => print "action\n")
val () = print "printed\n"
val () = TextIO.output (TextIO.stdOut, "buffered\n")
val () = OS.Process.terminate OS.Process.success
