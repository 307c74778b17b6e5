(* Vectors of numbers of each width, which are tabulated, joined, reversed and added up. *)
fun reverse v = let val n = Vector.length v in Vector.tabulate (n, fn i => Vector.sub (v, n - 1 - i)) end

fun mirror v = Vector.concat [v, reverse v, v]

fun round n =
  let
    val bytes = mirror (Vector.tabulate (20000, fn i => Word8.fromInt (i + n)))
    val samples = mirror (Vector.tabulate (20000, fn i => Int32.fromInt (i - n)))
    val stamps = mirror (Vector.tabulate (20000, fn i => Int64.fromInt i * 1000003 + Int64.fromInt n))
    val levels = Vector.map (fn sample => Real32.fromInt (Int32.toInt sample)) samples
  in
    Word8.toInt (Vector.foldl Word8.xorb 0w0 bytes)
    + Int32.toInt (Vector.foldl (op +) 0 samples mod 1000)
    + Int64.toInt (Vector.foldl (op +) 0 stamps mod 1000)
    + Real32.trunc (Vector.sub (levels, n))
  end

fun rounds (0, sum) = sum
  | rounds (n, sum) = rounds (n - 1, (sum * 31 + round n) mod 1000003)

val () = print (Int.toString (rounds (600, 0)) ^ "\n")
