(* Products and squares on both sides of each change of method, against sums of products by one limb. *)
(*! stress 50 *)
val base = IntInf.pow (2, 64)
val seed = ref (1 : IntInf.int)
fun random () = (seed := (!seed * 6364136223846793005 + 1442695040888963407) mod base; !seed)
val kinds = [random, fn () => base - 1, fn () => if random () < base div 2 then 0 else base - 1]

fun number limbs = foldl (fn (limb, n) => IntInf.<< (n, 0w64) + limb) 0 limbs
fun byLimbs (a, limbs) = foldl (fn (limb, n) => IntInf.<< (n, 0w64) + a * limb) 0 limbs

fun agrees kind (m, n) =
  let
    val (xs, ys) = (1 :: List.tabulate (m - 1, fn _ => kind ()), base - 1 :: List.tabulate (n - 1, fn _ => kind ()))
    val (a, b) = (number xs, number ys)
  in
    a * b = byLimbs (a, ys) andalso b * b = byLimbs (b, ys) andalso IntInf.quotRem (a * b + b - 1, b) = (a, b - 1)
  end

val sizes = [2, 3, 4, 5, 7, 8, 9, 11, 12, 17, 23, 24, 25, 47, 48, 49, 97, 149, 150, 151, 226, 301, 460]
val pairs = List.concat (map (fn m => map (fn n => (m, n)) sizes) sizes)
val () = app (fn kind => print (Int.toString (length (List.filter (agrees kind) pairs)) ^ " agree\n")) kinds
