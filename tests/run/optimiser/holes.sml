(* Recursion under a constructor becomes a loop. Effects keep their order, and a list is whole after any collection. *)
datatype tree = Leaf | Node of tree * int * tree
datatype chain = End | Link of real * chain

fun show xs = print (String.concatWith " " (map Int.toString xs) ^ "\n")
fun upto (a, b) = if a > b then [] else a :: upto (a + 1, b)
fun twice [] = []
  | twice (x :: xs) = x :: ~x :: twice xs
fun merge ([], ys) = ys
  | merge (xs, []) = xs
  | merge (xs as x :: xt, ys as y :: yt) =
      if x = y then merge (xt, ys) else if x < y then x :: merge (xt, ys) else y :: merge (xs, yt)
fun insert (Leaf, k) = Node (Leaf, k, Leaf)
  | insert (t as Node (l, x, r), k) =
      if k < x then Node (insert (l, k), x, r) else if k > x then Node (l, x, insert (r, k)) else t
fun keys (Leaf, rest) = rest
  | keys (Node (l, x, r), rest) = keys (l, x :: keys (r, rest))
fun links 0 = End
  | links n = Link (real n, links (n - 1))
fun total End = 0.0
  | total (Link (x, rest)) = x + total rest
fun noisy 0 = []
  | noisy n = (print (Int.toString n); n) :: noisy (n - 1)
fun late 0 = []
  | late n = let val rest = late (n - 1) in print (Int.toString n); n :: rest end
fun peek 0 = [0]
  | peek n = let val rest = peek (n - 1) in hd rest + n :: rest end
fun guarded n = if n = 0 then raise Empty else n :: guarded (n - 1) handle Empty => [~n]

val () = show (twice (upto (1, 3)))
val () = show (merge ([1, 3, 5], [2, 3, 6, 7]))
val old = foldl (fn (k, t) => insert (t, k)) Leaf [5, 2, 8, 1, 9, 5]
val () = (show (keys (insert (insert (old, 3), 7), [])); show (keys (old, [])))
val () = show [round (total (links 100))]
val () = (show (noisy 3); show (late 3); show (peek 3); show (guarded 3))
val () = show [foldl op+ 0 (merge (upto (1, 3000), map (fn x => 2 * x) (upto (1, 3000))))]
