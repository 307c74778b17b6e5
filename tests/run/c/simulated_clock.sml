(* By the clock of simulated_clock.c, each wait lasts exactly as long as it was asked to, whatever interrupts it. *)
val {infd, ...} = Posix.IO.pipe ()
val request = OS.IO.pollIn (valOf (OS.IO.pollDesc (Posix.FileSys.fdToIOD infd)))
val limit = Time.fromMilliseconds 200
fun try (name, wait) =
  let val watch = Timer.startRealTimer ()
  in wait (); print (name ^ " " ^ Time.fmt 6 (Timer.checkRealTimer watch) ^ "\n") end
val () = app try
  [("poll", fn () => ignore (OS.IO.poll ([request], SOME limit))),
   ("empty poll", fn () => ignore (OS.IO.poll ([], SOME limit))),
   ("sleep", fn () => OS.Process.sleep limit),
   ("Posix sleep", fn () => ignore (Posix.Process.sleep limit))]
