(* Records that are unboxed into lists, arrays, closures and calls, beside others that must stay whole. *)
fun say words = print (String.concatWith " " words ^ "\n")
val (int, real') = (Int.toString, Real.toString)
val size = 4 + length (CommandLine.arguments ())

(* Cells with a hole, constant cells, and a list that is shared. *)
fun pairs 0 = [(0, (0.5, "end"))] | pairs n = (n, (real n / 4.0, int n)) :: pairs (n - 1)
fun shown [] = [] | shown ((n, (x, s)) :: rest) = int n ^ ":" ^ real' x ^ ":" ^ s :: shown rest
val () = say (shown (pairs size @ [(~1, (~2.5, "k"))]))

(* A hole on either side, after a field that grows. *)
datatype tree = Leaf | Node of tree * (int * string) * tree
fun insert (Leaf, entry) = Node (Leaf, entry, Leaf)
  | insert (Node (l, here as (k, _), r), entry as (j, _)) =
      if j < k then Node (insert (l, entry), here, r) else Node (l, here, insert (r, entry))
fun values (Leaf, rest) = rest | values (Node (l, (k, v), r), rest) = values (l, int k ^ v :: values (r, rest))
val () = say (values (foldl (fn (k, t) => insert (t, (k * size, "x"))) Leaf [3, 1, 4, 1, 5, 9, 2], []))

(* Arrays of pointers with integers, of integers with reals and 64-bit words, and their copies. *)
val names = Array.array (size, ("none", ~1))
val () = Array.modifyi (fn (i, (s, n)) => if i mod 2 = 0 then (s ^ int i, n - i) else (s, n)) names
val longer = Array.array (2 * size + 1, ("-", 0))
val () = (Array.copy {src = names, dst = longer, di = 1}; Array.copy {src = longer, dst = longer, di = 0})
val tail = ArraySlice.vector (ArraySlice.slice (longer, 3, SOME 3))
val () = say (int (Array.length longer) :: Vector.foldr (fn ((s, n), all) => s ^ int n :: all) [] tail)
val () = say [#1 (Array.sub (names, size)) handle Subscript => "past", #1 (Array.sub (names, ~1)) handle Subscript => "before"]
val mixed = Vector.tabulate (size, fn i => (valOf Int.minInt + i, ~0.0, Word64.notb (Word64.fromInt i)))
val () = Vector.app (fn (n, x, w) => say [int (n - valOf Int.minInt), Bool.toString (Real.signBit x), Word64.toString w]) mixed
val () = say [int (Array.length (Array.tabulate (size - 4, fn i => (int i, i))))]

(* Results that come back in parts through tail calls, which stay jumps. *)
fun even (0, (a, b)) = (a, b) | even (n, (a, b)) = odd (n - 1, (b + 1.0, a))
and odd (0, (a, b)) = (b, a) | odd (n, p) = if n mod 3 = 0 then even (n - 1, p) else even (n - 1, (#1 p, #2 p + 2.0))
val () = let val (a, b) = even (3000 * size, (0.0, 0.0)) in say [real' a, real' b] end

(* One that goes into a ref, an exception and a comparison stays right. *)
exception Found of int * (int * int)
val best = ref (0, (0, 0))
fun search 0 = raise Found (!best) | search n = (if n * n mod 7 > #1 (!best) then best := (n * n mod 7, (n, ~n)) else (); search (n - 1))
val () = search (5 * size) handle Found (k, p) => say [int k, Bool.toString (p = (19, ~19))]

(* Two types that share polymorphic code. *)
val keep = ref 0
fun choose (a, b) = (keep := !keep + 1; if !keep mod 2 = 0 then a else b)
fun twice f x = f (f x)
val (p, q) = (choose ((1.5, 2), (2.5, size)), choose (("a", 1.0, 2), ("b", 3.0, size)))
val () = say [real' (#1 (twice (fn (x, n) => (x * real n, n)) p)), #1 (twice (fn (s, x, n) => (s ^ real' x, x, n)) q)]
