(* Infinities, NaNs and signed zeros in Real and Math. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
val exact = Real.fmt StringCvt.EXACT
val (inf, nan) = (Real.posInf, 0.0 / 0.0)
val () = show ("min max", map exact [Real.min (nan, 1.0), Real.min (1.0, nan), Real.max (nan, 1.0), Real.max (nan, nan)])
val () = show ("equal", map Bool.toString [Real.== (nan, nan), Real.!= (nan, nan), Real.?= (nan, 1.0), Real.== (0.0, ~0.0)])
val () = show ("raises", map try [fn () => (Real.compare (nan, 1.0); ""), fn () => Int.toString (Real.sign nan), fn () => exact (Real.checkFloat inf), fn () => exact (Real.checkFloat nan)])
val () = show ("split", List.concat (map (fn x => let val {whole, frac} = Real.split x in [exact whole, exact frac] end) [~2.25, ~2.0, ~inf]))
val () = show ("rem", map (exact o Real.rem) [(~7.5, 2.0), (1E300, 7.0), (1.0, inf), (inf, 1.0), (1.0, 0.0)])
val () = show ("nextAfter", map (exact o Real.nextAfter) [(1.0, 2.0), (0.0, ~1.0), (inf, 0.0), (1.0, nan)])
val () = show ("fromManExp", map (fn exp => exact (Real.fromManExp {man = 0.5, exp = exp})) [4, 0x100000000, ~0x100000000])
val () = show ("pow", map (exact o Math.pow) [(1.0, inf), (~1.0, ~inf), (1.0, nan), (nan, 0.0), (~0.0, ~1.0), (~8.0, 0.5), (~2.0, 3.0)])
val () = show ("domains", map exact [Math.sqrt ~1.0, Math.sqrt ~0.0, Math.ln 0.0, Math.ln ~1.0, Math.acos 2.0, Math.tanh inf])
