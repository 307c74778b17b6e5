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

(* Tables that cover every constructor, some of them, and a stretch of integers. *)
datatype shape = A of int | B of int | C of int | D of int | E of int | F of int | G of int | H of int | I of int | J
fun every shape =
  case shape of A n => n | B n => n + 1 | C n => n + 2 | D n => n + 3 | E n => n + 4 | F n => n + 5 | G n => n + 6 | H n => n + 7 | I n => n + 8 | J => 0
fun middle shape = case shape of B n => n | C n => n + 2 | D n => n + 3 | E n => n + 4 | F n => n + 5 | G n => n + 6 | _ => 0
fun blind shape = case shape of B _ => 1 | C _ => 2 | D _ => 3 | E _ => 4 | F _ => 5 | G _ => 6 | _ => 0
val () = app (fn f => show (map f [A 1, B 1, C 1, D 1, E 1, F 1, G 1, H 1, I 1, J])) (!(ref [every, middle, blind]))
val () = show (map (fn by => !steps (5, by)) [least, ~1, 0, 5, 6, 7, 4294967296, greatest])

(* One handler's record serves every call of a function. *)
fun attempts ([], results) = results
  | attempts (f :: rest, results) = attempts (rest, ((f 1 handle Div => f 2) handle Div => ~1) :: results)
val () = show (attempts ([fn n => n, fn n => 8 div (n - 1), fn n => n div 0, fn n => hd (attempts ([fn m => n div (m - 1)], []))], []))
val () = show (attempts ([fn _ => raise Domain], []) handle Domain => [0])

(* A step down a search tree, with its tests in each order. *)
fun byOrder (Leaf, _) = 0
  | byOrder (Node (left, y, right), x) =
      case Int.compare (x, y) of LESS => byOrder (left, x) | GREATER => byOrder (right, x) | EQUAL => 1
fun bothWays (Leaf, _) = 0
  | bothWays (Node (left, y, right), x) = if x < y then bothWays (left, x) else if x > y then bothWays (right, x) else 1
fun equalFirst (Leaf, _) = 0
  | equalFirst (Node (left, y, right), x) = if x = y then 1 else if y < x then equalFirst (right, x) else equalFirst (left, x)
fun atMost (Leaf, _) = 0
  | atMost (Node (left, y, right), x) = if x < y then atMost (left, x) else if x <= y then 1 else atMost (right, x)
fun nearest (Leaf, _, best) = best
  | nearest (Node (left, y, right), x, best) = if x < y then nearest (left, x, best) else nearest (right, x, y)
val sparse = foldl (fn (x, tree) => insert (tree, x)) Leaf [4, ~6, 10, least, 0, 8, greatest, 2]
val keys = [least, least + 1, ~6, ~1, 0, 2, 3, 4, 8, 9, 10, greatest - 1, greatest]
val () = app (fn find => show (map (fn x => find (sparse, x)) keys)) [byOrder, bothWays, equalFirst, atMost]
val () = show (map (fn x => nearest (sparse, x, 1) mod 100) keys)
