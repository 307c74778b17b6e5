(* Rounding to integers, and the rounding modes. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
open IEEEReal
val numbers = [0.5, 1.5, 2.5, ~0.5, ~1.5, ~2.5, 0.49999999999999994, 0.5000000000000001, ~2.6, 4503599627370497.0]
val edges = [4611686018427387904.0, ~4611686018427387904.0, 4611686018427387392.0, Real.negInf, 0.0 / 0.0]
fun all (label, f) = show (label, map (fn x => try (fn () => Int.toString (f x))) (numbers @ edges))
val () = app all [("round", round), ("floor", floor), ("ceil", ceil), ("trunc", trunc)]
val exact = Real.fmt StringCvt.EXACT
val () = show ("realRound", map (exact o Real.realRound) numbers)
val () = show ("toLargeInt", map (fn x => try (fn () => IntInf.toString (Real.toLargeInt TO_NEAREST x))) (2.5 :: ~1E30 :: edges))

val justAbove = IntInf.pow (2, 100) + IntInf.pow (2, 47) + 1
val readBack = valOf o Real.fromDecimal o Real.toDecimal
fun inMode mode =
  let
    val () = setRoundingMode mode
    val found = [1.0 / 10.0, valOf (Real.fromString "~0.1"), Real.fromLargeInt justAbove, real (round 2.5), readBack 0.1]
    val kept = getRoundingMode () = mode
  in
    setRoundingMode TO_NEAREST;
    show ("mode", Bool.toString kept :: map exact found)
  end
val () = app inMode [TO_NEAREST, TO_NEGINF, TO_POSINF, TO_ZERO]
