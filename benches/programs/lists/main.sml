(* List processing with the library's higher-order functions, and a merge sort. *)
fun merge (_, [], ys) = ys
  | merge (_, xs, []) = xs
  | merge (less, xs as x :: xs', ys as y :: ys') =
      if less (y, x) then y :: merge (less, xs, ys') else x :: merge (less, xs', ys)

fun sort less xs =
  let
    fun pairs (a :: b :: rest) = merge (less, a, b) :: pairs rest
      | pairs runs = runs
    fun all [] = []
      | all [run] = run
      | all runs = all (pairs runs)
  in
    all (map (fn x => [x]) xs)
  end

fun round seed =
  let
    val xs = List.tabulate (1000, fn i => (i * 7919 + seed) mod 1009)
    val squares = map (fn x => x * x) (List.filter (fn x => x mod 3 <> 0) xs)
    val (small, large) = List.partition (fn x => x < 250000) squares
    val pairs = ListPair.zip (xs, rev xs)
    val sorted = sort (fn (a : int, b) => a < b) (large @ small)
    val spread = List.concat (map (fn (a, b) => [a, b, a + b]) pairs)
  in
    foldl (fn (x, sum) => (sum * 31 + x) mod 1000003) 0 sorted + foldr op+ 0 spread
    + (if List.exists (fn (a, b) => a = b) pairs then 1 else 0)
  end

fun main () =
  let fun loop (i, sum) = if i = 8000 then sum else loop (i + 1, (sum + round i) mod 1000003)
  in print (Int.toString (loop (0, 0)) ^ "\n") end
val () = main ()
