(* An uncaught exception still flushes every stream, however many others have been closed. *)
(*! exit 1 *)
(*! stderr openIn "absent" failed *)
val early = TextIO.mkOutstream (TextIO.StreamIO.mkOutstream (TextIO.StreamIO.getWriter (TextIO.getOutstream TextIO.stdOut)))
val () = TextIO.output (early, "buffered\n")
val _ = List.tabulate (100, fn _ => let val out = TextIO.openOut "file" in TextIO.output (out, "x"); TextIO.closeOut out end)
val _ = TextIO.openIn "absent"
