(*! exit 1 *)
(*! stderr uncaught exception Bind *)
(*! stderr raised at uncaught_bind.sml:4 *)
val [_] = CommandLine.arguments ()
