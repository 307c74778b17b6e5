(* A signal does not start a wait's limit afresh: with these signals, such a wait would never end. *)
val () = (_import "start_ticking" : unit -> unit;) ()
val {infd, outfd} = Posix.IO.pipe ()
val request = OS.IO.pollIn (valOf (OS.IO.pollDesc (Posix.FileSys.fdToIOD infd)))
val limit = Time.fromMilliseconds 200
fun try (name, wait) = (wait (); print (name ^ " ended\n"))
fun count limit = print (Int.toString (length (OS.IO.poll ([request], limit))) ^ " ready\n")
val () = app try
  [("poll", fn () => count (SOME limit)),
   ("empty poll", fn () => ignore (OS.IO.poll ([], SOME limit))),
   ("sleep", fn () => OS.Process.sleep limit),
   ("Posix sleep", fn () => ignore (Posix.Process.sleep limit))]
val () = count (SOME Time.zeroTime)
val _ = Posix.IO.writeVec (outfd, Word8VectorSlice.full (Byte.stringToBytes "x"))
val () = app count [SOME Time.zeroTime, SOME (Time.fromSeconds 100000000), NONE]
