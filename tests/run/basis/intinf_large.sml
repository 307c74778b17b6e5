(* Identities on numbers long enough for the subquadratic algorithms. *)
(*! stress 1000 *)
fun show (label, values) = print (String.concatWith " " (label ^ ":" :: values) ^ "\n")
fun pow (base, n) = IntInf.pow (base, n)
fun factorial n : IntInf.int = if n = 0 then 1 else n * factorial (n - 1)
fun digitSum n = CharVector.foldl (fn (c, sum) => sum + ord c - ord #"0") 0 (IntInf.toString n)
val () = show ("digit sums", map (Int.toString o digitSum) [factorial 1000, pow (2, 1000), pow (7, 20000)])

val samples =
  [pow (3, 50), pow (2, 2560) - 1, pow (7, 1500), pow (2, 9000), pow (10, 2400), pow (10, 4800) - 1, ~(pow (11, 9000))]
fun forPairs holds = Bool.toString (List.all (fn a => List.all (fn b => holds (a, b)) samples) samples)
val prime : IntInf.int = 1000000007
val () = show ("products", [forPairs (fn (a, b) => a * b mod prime = (a mod prime) * (b mod prime) mod prime)])
val () = show ("exact quotients", [forPairs (fn (a, b) => a * b div b = a andalso a * b mod b = 0)])
val () = show ("just short", [forPairs (fn (a, b) => IntInf.divMod (abs (a * b) - 1, abs b) = (abs a - 1, abs b - 1))])
fun readsBack radix (a, b) = StringCvt.scanString (IntInf.scan radix) (IntInf.fmt radix (a * b + 1)) = SOME (a * b + 1)
val () = show ("read back", map (forPairs o readsBack) [StringCvt.DEC, StringCvt.HEX, StringCvt.OCT, StringCvt.BIN])
val () = show ("inner zeros", [Bool.toString (IntInf.toString (pow (10, 5000) + 1) = "1" ^ StringCvt.padLeft #"0" 5000 "1")])
