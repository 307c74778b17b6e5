(* Reading holds no more than what may still be read. Each loop reads more than the heap holds. *)
(*! env EML_MAX_HEAP=16M *) (*! stress off *)
val line = CharVector.tabulate (1000, fn 999 => #"\n" | _ => #" ")
val () =
  let val out = TextIO.openOut "blank" fun write 0 = () | write n = (TextIO.output (out, line); write (n - 1))
  in write 20000; TextIO.output (out, "42"); TextIO.closeOut out end
fun show (name, n) = print (name ^ " " ^ Int.toString n ^ "\n")
fun file () = TextIO.openIn "blank"
structure S = TextIO.StreamIO

fun count next = let fun go n = if next () then go (n + 1) else n in go 0 end
val () = let val f = file () in show ("inputLine", count (fn () => isSome (TextIO.inputLine f))) end
val () = let val f = file () in show ("input1", count (fn () => isSome (TextIO.input1 f))) end
val () = let val f = file () in show ("inputN", count (fn () => TextIO.inputN (f, 5000) <> "")) end
val () = let val f = BinIO.openIn "blank" in show ("binary", count (fn () => Word8Vector.length (BinIO.inputN (f, 5000)) > 0)) end

fun walk (next, s, n) = case next s of SOME (_, rest) => walk (next, rest, n + 1) | NONE => n
val () = show ("functional lines", walk (S.inputLine, TextIO.getInstream (file ()), 0))
val () = show ("functional characters", walk (S.input1, TextIO.getInstream (file ()), 0))
val () = show ("skipWS", size (#1 (S.inputAll (StringCvt.skipWS S.input1 (TextIO.getInstream (file ()))))))
val () = show ("scan", #1 (valOf (Int.scan StringCvt.DEC S.input1 (TextIO.getInstream (file ())))))
val () = show ("scan a real", floor (#1 (valOf (Real.scan S.input1 (TextIO.getInstream (file ()))))))
