(* Files and standard input through TextIO and BinIO. *)
(*! stress 1000 *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun quoted text = "\"" ^ String.toString text ^ "\""
fun line stream = case TextIO.inputLine stream of SOME text => quoted text | NONE => "NONE"
fun write (opener, text) = let val out = opener "file" in TextIO.output (out, text); TextIO.closeOut out end

val number = TextIO.scanStream (Int.scan StringCvt.DEC)
val () = show ("stdIn", [Int.toString (valOf (number TextIO.stdIn)), Bool.toString (isSome (number TextIO.stdIn))])
val () = show ("lines", List.tabulate (4, fn _ => line TextIO.stdIn))

val () = (write (TextIO.openOut, "ab\n"); write (TextIO.openAppend, "cd"))
val file = TextIO.openIn "file"
val () = show ("pieces", map quoted [str (valOf (TextIO.lookahead file)), str (valOf (TextIO.input1 file)), TextIO.inputN (file, 3), TextIO.inputN (file, 9)])
val () = write (TextIO.openAppend, "more\nunread\n")
val () = show ("after the end", [line file])
val () = TextIO.closeIn file
val () = show ("closed", [line file, Bool.toString (TextIO.endOfStream file)])

(* Lines and single characters that cross the edges of the buffers. *)
val long = CharVector.tabulate (150000, fn i => chr (ord #"a" + i mod 26)) ^ "\n"
val out = TextIO.openOut "file"
val () = (CharVector.app (fn c => TextIO.output1 (out, c)) long; TextIO.output (out, long))
val () = (TextIO.outputSubstr (out, Substring.substring (long, 2, 3)); TextIO.closeOut out)
val file = TextIO.openIn "file"
fun count n = case TextIO.input1 file of SOME #"\n" => n | _ => count (n + 1)
val () = show ("long", [Bool.toString (TextIO.inputLine file = SOME long), Int.toString (count 0), TextIO.inputAll file])

val bytes = Word8Vector.tabulate (256, Word8.fromInt)
val out = BinIO.openOut "file"
val () = (BinIO.output (out, bytes); BinIO.output1 (out, 0w7); BinIO.closeOut out)
val file = BinIO.openIn "file"
val () = show ("binary", map Bool.toString [BinIO.inputN (file, 256) = bytes, BinIO.input1 file = SOME 0w7, BinIO.endOfStream file])

val saved = TextIO.getOutstream TextIO.stdOut
val () = TextIO.setOutstream (TextIO.stdOut, TextIO.getOutstream (TextIO.openOut "file"))
val () = (print "elsewhere"; TextIO.setOutstream (TextIO.stdOut, saved))
val () = show ("redirected", [TextIO.inputAll (TextIO.openIn "file")])
