(* Function values of which only a few reach each call. *)
fun say numbers = print (String.concatWith " " (map Int.toString numbers) ^ "\n")
val three = 3 + length (CommandLine.arguments ())

(* With and without captures, given their tuple whole or in parts. *)
fun larger (pair : int * int) = if #1 pair > #2 pair then #1 pair else #2 pair
val operations = Vector.fromList [op +, larger, fn (a, b) => a * three + b]
val () = say (List.tabulate (three, fn i => Vector.sub (operations, i) (i, 10)))
val () = say (Vector.foldr (fn (f, all) => map f [(5, three)] @ all) [] operations)

(* Curried ones, of which some act before their last argument. *)
val calls = ref 0
val curried = ref (fn a => fn b => fn c => a + b * c)
fun applied () = !curried three 4 5
fun staged k a = (calls := !calls + 1; fn b => fn c => k * a - b - c)
val first = applied ()
val () = curried := staged 100
val partial = !curried 1 2
val () = say [first, applied (), partial 3, partial 4, !calls]

(* Closures that refer to each other, and one that returns itself. *)
datatype machine = Machine of int -> int * machine
fun counter step =
  let fun up n = (n + step, Machine down) and down n = (n * 2, Machine up) in Machine up end
fun steady k = let fun same n = (n + k, Machine same) in Machine same end
fun drive (_, 0, n) = n | drive (Machine f, k, n) = let val (n, next) = f n in drive (next, k - 1, n) end
val () = say [drive (counter three, 5, 0), drive (steady three, 5, 0)]

(* Continuations run in constant stack, and a handler sees what a known call raises. *)
fun count (0, k) = k 0 | count (n, k) = count (n - 1, fn total => k (total + n))
val () = say [count (1000 * three, fn total => total), count (three, fn total => total div 0) handle Div => ~1]

(* A ring of functions that only pass their argument on. *)
val ring : (int -> int) ref = ref (fn n => n)
fun pass k n = if n > 100 then n + k else !ring (2 * n)
val () = (ring := pass three; say [!ring 1])
