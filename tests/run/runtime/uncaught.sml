(*! exit 1 *)
(*! stderr uncaught exception Refused: no entry *)
(*! stderr raised at uncaught.sml:6 *)
exception Refused of string
val () = TextIO.output (TextIO.stdOut, "buffered\n")
fun enter () = raise Refused ("no " ^ "entry")
val () = OS.Process.atExit (fn () => print "exit action\n")
val () = enter () handle Div => ()
