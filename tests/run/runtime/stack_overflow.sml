(*! exit 1 *)
(*! env EML_MAX_STACK=1M *)
(*! stderr stack overflow: the limit is 1024K *)
(*! stderr at stack_overflow.sml:6 *)
(*! stress 10 *)
fun forever n = let val cell = ref n in cell :: rev (forever (n + 1)) end
val () = TextIO.output (TextIO.stdOut, "buffered\n")
val _ = forever 0 handle _ => []
