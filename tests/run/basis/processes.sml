(* Children, pipes and polling. *)
(*! env GREETING=hello *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun describe Unix.W_EXITED = "exited"
  | describe (Unix.W_EXITSTATUS code) = "status " ^ Word8.toString code
  | describe (Unix.W_SIGNALED signal) = "signal " ^ SysWord.toString (Posix.Signal.toWord signal)
  | describe (Unix.W_STOPPED _) = "stopped"

val () = show ("environment", map (fn name => getOpt (OS.Process.getEnv name, "NONE")) ["GREETING", "NO_SUCH_NAME"])
val () = show ("arguments", [Int.toString (length (CommandLine.arguments ()))])

val child = Unix.execute ("/bin/sh", ["-c", "read word; echo $GREETING $word; exit 3"])
val (from, to) = Unix.streamsOf child
val () = (TextIO.output (to, "child\n"); TextIO.flushOut to)
val () = print (TextIO.inputAll from)
val () = show ("reaped", map (describe o Unix.fromStatus o Unix.reap) [child, child])

val () =
  case Posix.Process.fork () of
    NONE => (OS.Process.sleep (Time.fromSeconds 60); Posix.Process.exit 0w0)
  | SOME pid =>
      ( Posix.Process.kill (Posix.Process.K_PROC pid, Posix.Signal.term)
      ; show ("forked", [describe (#2 (Posix.Process.waitpid (Posix.Process.W_CHILD pid, [])))]) )

val {infd, outfd} = Posix.IO.pipe ()
val pipe = Posix.FileSys.fdToIOD infd
val stream = TextIO.mkInstream (TextIO.StreamIO.mkInstream (Posix.IO.mkTextReader {fd = infd, name = "pipe", initBlkMode = true}, ""))
fun state () =
  [ Bool.toString (List.exists OS.IO.isIn (OS.IO.poll ([OS.IO.pollIn (valOf (OS.IO.pollDesc pipe))], SOME Time.zeroTime)))
  , getOpt (Option.map Int.toString (TextIO.canInput (stream, 10)), "blocks") ]
val () = show ("empty pipe", Bool.toString (OS.IO.kind pipe = OS.IO.Kind.pipe) :: state ())
val _ = Posix.IO.writeVec (outfd, Word8VectorSlice.full (Byte.stringToBytes "abc"))
val () = show ("written", state ())
