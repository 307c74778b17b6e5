(* IntInf where it changes representation, and its signs, shifts and errors. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
val s = IntInf.toString
val two62 : IntInf.int = 4611686018427387904
val two64 : IntInf.int = 18446744073709551616
val () = show ("boundary", map s [two62 - 1 + 1, ~two62 - 1, ~(~two62), abs (~two62), ~two62 div ~1, IntInf.quot (~two62, ~1)])
val () = show ("canonical", map Bool.toString [two62 - 1 = 4611686018427387903, two64 div two62 = 4, two64 - two64 = 0])
val () = show ("toInt", map (fn n => try (fn () => Int.toString (IntInf.toInt n))) [two62 - 1, two62, ~two62, ~two62 - 1])
val () =
  app
    (fn (a, b) =>
       let val ((d, m), (q, r)) = (IntInf.divMod (a, b), IntInf.quotRem (a, b))
       in show ("divide", map s [a div b, a mod b, d, m, IntInf.quot (a, b), IntInf.rem (a, b), q, r])
       end)
    [(two64, 7), (~two64, 7), (two64, ~7), (~two64, ~7), (~7, two64), (~two64 * 3, two64), (~7, 2), (7, ~2)]
val () = show ("by zero", map (fn f => try (fn () => s (f (two64, 0)))) [op div, op mod, IntInf.quot, IntInf.rem, #1 o IntInf.divMod])
val () = show ("bits", map s [IntInf.andb (~two64, two64 * 3 + 5), IntInf.orb (~two64, 5), IntInf.xorb (~1, two64), IntInf.notb two64, IntInf.andb (~6, 11)])
val () = show ("left", map (s o IntInf.<<) [(1, 0w61), (1, 0w62), (~1, 0w62), (~1, 0w63), (3, 0w128), (0, 0w1000000)])
val () = show ("right", map (s o IntInf.~>>) [(two64, 0w64), (~two64 - 1, 0w64), (~5, 0w1), (~5, 0w63), (5, 0w1000), (~two64, 0w1000)])
val () = show ("pow", map (fn p => try (fn () => s (IntInf.pow p))) [(0, 0), (0, ~1), (~1, ~3), (2, ~1), (~3, 41), (2, 64)])
val () = show ("log2", map (fn n => try (fn () => Int.toString (IntInf.log2 n))) [1, two64 - 1, two64, 0, ~1])
val () = show ("fmt", map (fn r => IntInf.fmt r (~two64 - 171)) [StringCvt.HEX, StringCvt.OCT, StringCvt.DEC])
fun scan (radix, text) = getOpt (Option.map s (StringCvt.scanString (IntInf.scan radix) text), "NONE")
val () = show ("scan", map scan [(StringCvt.HEX, " -0xfFffffffffffffffffg"), (StringCvt.HEX, "0x"), (StringCvt.BIN, "+1012"), (StringCvt.DEC, "~")])
