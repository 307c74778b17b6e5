(* Single precision, and reals as bytes. *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun try f = f () handle e => exnName e
val exact = Real32.fmt StringCvt.EXACT
val () = show ("constants", map exact [Real32.maxFinite, Real32.minNormalPos, Real32.minPos, Real32.Math.pi])
val () = show ("arithmetic", map exact [0.1 + 0.2, 16777216.0 + 1.0, Real32.Math.sqrt 2.0, Real32.nextAfter (1.0, 2.0)])
val () = show ("fromLarge", map (fn mode => exact (Real32.fromLarge mode 0.1)) [IEEEReal.TO_NEAREST, IEEEReal.TO_ZERO])
(* Each lies just above a tie, where rounding first to a double would lose the difference. *)
val () = show ("rounded once", map exact [Real32.fromInt 0x1000001000000001, valOf (Real32.fromString "16777217.0000000001")])
val () = show ("subnormal", [Bool.toString (Real32.class (Real32.minNormalPos / 2.0) = IEEEReal.SUBNORMAL)])
fun hex bytes = Word8Vector.foldr (fn (b, rest) => StringCvt.padLeft #"0" 2 (Word8.toString b) ^ rest) "" bytes
val () = show ("bytes", map hex [PackRealBig.toBytes ~1.5, PackRealLittle.toBytes ~1.5, PackReal32Big.toBytes 1.0, PackReal32Little.toBytes 1.0])
val array = Word8Array.array (17, 0w0)
val () = PackRealLittle.update (array, 1, 2.25)
val () = show ("subArr", map (fn i => try (fn () => Real.toString (PackRealLittle.subArr (array, i)))) [1, 2, ~1, valOf Int.maxInt])
val () = show ("short", [try (fn () => Real.toString (PackRealBig.fromBytes (Word8Vector.fromList [0w1])))])
