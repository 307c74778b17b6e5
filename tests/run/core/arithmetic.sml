(* Constant operands, which the compiler may fold. *)
fun show items = print (String.concatWith " " items ^ "\n")
fun try f = Int.toString (f ()) handle Overflow => "Overflow" | Div => "Div"
val (least, most) = (~4611686018427387904, 4611686018427387903)
val () = show (map try [fn () => most + 1, fn () => least - 1, fn () => ~least, fn () => abs least, fn () => most + least])
val () = show (map try [fn () => 2147483648 * 2147483648, fn () => ~2147483648 * 2147483648, fn () => least * ~1])
val () = show (map try [fn () => least div ~1, fn () => least mod ~1, fn () => Int.quot (least, ~1), fn () => Int.rem (least, ~1)])
val () = show (map try [fn () => 1 div 0, fn () => 0 mod 0, fn () => (most + 1; 0), fn () => let val _ = 1 div 0 in 0 end])
val () = show (map Int.toString [7 div 2, ~7 div 2, 7 div ~2, ~7 div ~2, 7 mod 2, ~7 mod 2, 7 mod ~2, ~7 mod ~2])
fun by f = show (map (Int.toString o f) [least, ~9, ~8, ~1, 0, 1, 8, 9, most])
val () = app by [fn n => n div 8, fn n => n mod 8, fn n => Int.quot (n, 8), fn n => Int.rem (n, 8), fn n => n div ~3, fn n => n mod 10]

val () = show (map Word.toString [0w0 - 0w1, (0w0 - 0w1) div 0w2, (0w0 - 0w1) mod 0w10, 0wx4000000000000001 * 0w2, Word.~ 0w2])
val () = show (map Word8.toString [0w200 + 0w100, 0w1 - 0w2, 0w16 * 0w17, 0w255 div 0w2, Word8.~ 0w1])
val () = show (map Word32.toString [0wxFFFFFFFF + 0w2, 0wxFFFFFFFF * 0wxFFFFFFFF, 0w0 - 0w1])
val () = show (map Word64.toString [0wxFFFFFFFFFFFFFFFF + 0w2, 0wxFFFFFFFFFFFFFFFF div 0w3, 0wx8000000000000000 mod 0w7])
val () = show (map Bool.toString [0w0 - 0w1 > 0w1, (0wx8000000000000000 : Word64.word) > 0w1, #"\255" > #"a", "\255" > "a", "a" < "ab"])

(* Unbounded integers, around the edge of the tagged ones. *)
val edges : IntInf.int list = [4611686018427387903, ~4611686018427387904, 2147483647, ~2147483648, 4611686018427387904]
val () = app (fn n => show (map IntInf.toString [n + 1, n - 1, n * n, ~n, abs n, n div ~1, n div 7, n mod 7, n mod ~7])) edges
val () = show (map (fn n => Bool.toString (n + 1 - 1 = n andalso n < n + 1 andalso n - 1 <= n)) edges)

val nan = 0.0 / 0.0
val () = show (map Bool.toString [nan < 1.0, nan <= nan, nan > 1.0, nan >= 1.0, not (nan < 1.0), Real.== (nan, nan), Real.== (0.0, ~0.0)])
val () = show (map (Bool.toString o Real.signBit) [~0.0, ~ 0.0, abs ~0.0, 0.0 - 0.0, ~0.0 + 0.0, ~1.0 * 0.0])
