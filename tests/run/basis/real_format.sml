(* Real.fmt in every mode. *)
(*! stress 1000 *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
open StringCvt
val numbers = [0.0, ~0.0, 1.0, 100.0, 1000.0, 0.5, 2.5, ~0.001, 0.00123, 9.996, 123456789.125, 1E22]
fun all (label, format) = show (label, map (Real.fmt format) numbers)
val () = app all [("SCI", SCI NONE), ("SCI 0", SCI (SOME 0)), ("SCI 2", SCI (SOME 2))]
val () = app all [("FIX", FIX NONE), ("FIX 0", FIX (SOME 0)), ("FIX 2", FIX (SOME 2))]
val () = app all [("GEN", GEN NONE), ("GEN 1", GEN (SOME 1)), ("GEN 3", GEN (SOME 3)), ("EXACT", EXACT)]
val () = app (fn f => show ("special", map (Real.fmt f) [Real.posInf, Real.negInf, 0.0 / 0.0])) [SCI NONE, FIX NONE, GEN NONE, EXACT]
val () = show ("bad precision", map (fn f => try (fn () => (Real.fmt f; "accepted"))) [SCI (SOME ~1), FIX (SOME ~1), GEN (SOME 0)])
val () = show ("long", [Real.fmt (FIX (SOME 60)) 0.1, Int.toString (size (Real.fmt (FIX (SOME 5000)) Real.maxFinite))])
val () = show ("shortest", map (Real.fmt EXACT) [0.1 + 0.2, 1E23, Real.minPos, Real.maxFinite, Math.pow (2.0, ~44.0)])

fun readsBack x = PackRealBig.toBytes (valOf (Real.fromString (Real.fmt EXACT x))) = PackRealBig.toBytes x
fun sample i = Real.fromManExp {man = Math.sin (real i), exp = i - 1074}
val () = show ("reads back", [Bool.toString (List.all readsBack (numbers @ List.tabulate (2098, sample)))])
