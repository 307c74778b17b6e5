(* Branches that become conditional moves, and functions that have a frame on some paths alone. *)
fun show numbers = print (String.concatWith " " (map Int.toString numbers) ^ "\n")
val (least, greatest) = (valOf Int.minInt, valOf Int.maxInt)

fun extremes ([], low, high) = [low, high]
  | extremes (x :: rest, low, high) = extremes (rest, Int.min (low, x), Int.max (high, x))
val () = show (extremes ([3, ~7, 12, 0], greatest, least) @ extremes ([least, greatest], 0, 0))

(* A NaN fails the test whichever way round it is put. *)
fun count ([], _ : real, below, others) = [Word.toInt below, Word.toInt others]
  | count (x :: rest, limit, below, others) =
      if x < limit then count (rest, limit, below + 0w1, others) else count (rest, limit, below, others + 0w1)
val () = show (count ([1.0, 0.0 / 0.0, 5.0, ~2.0], 2.0, 0w0, 0w0) @ count ([1.0], 0.0 / 0.0, 0w0, 0w0))

fun longest ([], best) = best
  | longest (s :: rest, best) = longest (rest, if size s > size best then s else best)
val () = print (longest (List.tabulate (12, fn n => Int.toString (n * n * (12 - n))), "") ^ "\n")

fun swaps (0, a, b) = [a, b]
  | swaps (n, a, b) = let val (a, b) = if n mod 3 = 1 then (b, a) else (a, b) in swaps (n - 1, a, b) end
val () = show (swaps (4, 1, 2) @ swaps (7, 1, 2))

(* Without a frame until it collects, calls or raises. *)
datatype tree = Leaf | Node of tree * int * tree
fun insert (Leaf, x) = Node (Leaf, x, Leaf)
  | insert (tree as Node (left, y, right), x) =
      if x < y then Node (insert (left, x), y, right) else if x > y then Node (left, y, insert (right, x)) else tree
fun sum Leaf = 0
  | sum (Node (left, x, right)) = sum left + x + sum right
val tree = foldl (fn (x, tree) => insert (tree, x)) Leaf (List.tabulate (200, fn n => n * 37 mod 101))
val () = show [sum tree, sum (insert (tree, greatest)) handle Overflow => ~1]

(* A handler that is reached both with a call and without one. *)
fun guarded (n, f) = (if n < 0 then raise Domain else if n = 0 then 0 else f n + 1) handle _ => ~1
val guards = ref guarded
val () = show (map (fn n => !guards (n, fn n => 10 div (n - 2))) [~1, 0, 1, 2, 3])

fun step (n, by) = case by of 0 => n + 1 | 1 => n - 1 | 2 => n + ~1 | 3 => n - ~1 | 4 => n * 2 | 5 => n * ~1 | _ => n
val steps = ref step
val () = app (fn n => show (List.tabulate (7, fn by => !steps (n, by) mod 10 handle Overflow => ~1))) [least, greatest]
