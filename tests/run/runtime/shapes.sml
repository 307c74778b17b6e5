(* Shapes that take each path of copying and marking. *)
(*! stress 3000 *)
fun churn 0 = 0 | churn n = length (List.tabulate (500, ref)) + churn (n - 1)
fun show (name, n) = print (name ^ " " ^ Int.toString n ^ "\n")

(* Each node leaves a slot waiting, which fills the work lists. *)
datatype comb = Tip | Tooth of comb * int list | Wide of comb * string * real * int ref * int list * int * int * int * comb
fun comb (0, _, c) = c
  | comb (n, wide, c) = comb (n - 1, wide, if wide then Wide (c, Int.toString n, real n, ref n, [n], 1, 2, 3, Tip) else Tooth (c, [n]))
fun teeth (Tip, sum) = sum
  | teeth (Tooth (c, xs), sum) = teeth (c, sum + hd xs)
  | teeth (Wide (c, s, x, r, xs, _, _, _, _), sum) = teeth (c, sum + size s + floor x + !r + hd xs)

(* Pairs that are shared, in a tree and in a list. *)
datatype tree = Leaf | Node of tree * tree
fun tree 0 = Leaf | tree n = let val t = tree (n - 1) in Node (t, if n mod 5 = 0 then t else tree (n - 1)) end
fun nodes Leaf = 0 | nodes (Node (a, b)) = 1 + nodes a + nodes b

(* A chain that alternates between the generations, so that each link is found to be live only from the last. *)
datatype link = Last | Link of int * link ref
fun links (Last, sum) = sum | links (Link (n, next), sum) = links (!next, sum + n)
fun alternate round =
  let
    val cells = List.tabulate (round mod 20 + 1, fn _ => ref Last)
    val _ = churn 30
    val first = foldl (fn (cell, rest) => (cell := rest; Link (round, cell))) Last cells
  in
    ignore (Array.array (100000, 0));
    ignore (churn 30);
    links (first, 0)
  end

val combs = (comb (60000, false, Tip), comb (30000, true, Tip))
val shared = let val t = tree 18 in List.tabulate (300, fn i => (t, tree (i mod 4))) end
val tables = List.tabulate (70, fn n => Vector.tabulate (n, fn i => Array.array (i, [n])))
val () = show ("alternate", foldl op+ 0 (List.tabulate (200, alternate)))
val () = show ("combs", teeth (#1 combs, 0) + teeth (#2 combs, 0))
val () = show ("shared", foldl (fn ((_, t), sum) => sum + nodes t) (nodes (#1 (List.last shared))) shared)
val () = show ("tables", foldl (fn (v, sum) => Vector.foldl (fn (a, sum) => Array.foldl (fn (xs, sum) => sum + hd xs) sum a) sum v) 0 tables)
