(* Counted loops over arrays, some nested and one around a call that is not inlined. *)
fun for (low, high, body) = let fun loop i = if i < high then (body i; loop (i + 1)) else () in loop low end

val n = 200
val a = Array.tabulate (n * n, fn i => i mod 17)
val b = Array.tabulate (n * n, fn i => i mod 13)
val product = Array.array (n * n, 0)

fun multiply () =
  for (0, n, fn i => for (0, n, fn j =>
    let val sum = ref 0
    in
      for (0, n, fn k => sum := !sum + Array.sub (a, i * n + k) * Array.sub (b, k * n + j));
      Array.update (product, i * n + j, !sum)
    end))

fun axpy (k, xs, ys) = for (0, Array.length xs, fn i => Array.update (ys, i, k * Array.sub (xs, i) + Array.sub (ys, i) : real))

fun prefixSums items = for (1, Array.length items, fn i => Array.update (items, i, Array.sub (items, i - 1) + Array.sub (items, i)))

fun bits 0 = 0
  | bits x = x mod 2 + bits (x div 2)

val (xs, ys) = (Array.tabulate (2000, fn i => real (i mod 8)), Array.array (2000, 0.0))
val counts = Array.array (2000, 0)
val total = ref 0

val () = for (0, 15, fn _ => multiply ())
val () = for (0, 60000, fn i => axpy (if i mod 2 = 0 then 0.5 else ~0.25, xs, ys))
val () = for (0, 25000, fn i => (for (0, 2000, fn j => Array.update (counts, j, i + j)); prefixSums counts))
val () = for (0, 2000, fn i => for (0, 2000, fn j => total := !total + bits ((i + j) mod 32)))

val results = [Array.foldl (fn (x, sum) => (sum * 7 + x) mod 1000003) 0 product, round (Array.foldl (op +) 0.0 ys), Array.sub (counts, 1999), !total]
val () = print (String.concatWith " " (map Int.toString results) ^ "\n")
