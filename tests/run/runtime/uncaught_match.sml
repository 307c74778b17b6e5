(*! exit 1 *)
(*! stderr uncaught exception Match *)
(*! stderr raised at uncaught_match.sml:4 *)
fun only [x] = x
val _ : string = only (CommandLine.arguments ())
