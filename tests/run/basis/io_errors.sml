(* Every failure of input or output raises IO.Io with its cause. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun describe (OS.SysErr (_, SOME error)) = OS.errorName error
  | describe other = exnName other
fun attempt (label, action) =
  (action (); show (label, ["succeeded"])) handle IO.Io {function, cause, ...} => show (label, [function, describe cause])

val () = attempt ("missing", fn () => ignore (TextIO.openIn "absent"))
val () = attempt ("no folder", fn () => ignore (BinIO.openAppend "absent/file"))
val () = attempt ("zero byte", fn () => ignore (TextIO.openOut "a\000b"))
val () = attempt ("folder", fn () => ignore (TextIO.inputLine (TextIO.openIn ".")))

val full = TextIO.openOut "/dev/full"
val () = attempt ("full", fn () => (TextIO.output (full, "x"); TextIO.flushOut full))
val () = attempt ("full", fn () => (TextIO.output (full, "x"); TextIO.closeOut full))
val () = attempt ("closed", fn () => TextIO.output1 (full, #"x"))

val {infd, outfd} = Posix.IO.pipe ()
val () = Posix.IO.close infd
val writer = Posix.IO.mkTextWriter {fd = outfd, name = "pipe", appendMode = false, initBlkMode = true, chunkSize = 16}
val () = attempt ("closed pipe", fn () => TextIO.StreamIO.output (TextIO.StreamIO.mkOutstream (writer, IO.NO_BUF), "x"))

val () = ignore (TextIO.openIn "absent") handle e => show ("message", [exnMessage e])
