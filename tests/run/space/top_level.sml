(* A top-level value goes once no later declaration uses it, whether or not it is hidden. *)
(*! env EML_MAX_HEAP=24M *) (*! stress off *)
datatype stream = Cons of int * cell ref and cell = Done of stream | Delayed of unit -> stream
fun from n = Cons (n, ref (Delayed (fn () => from (n + 1))))
fun head (Cons (x, _)) = x
fun tail (Cons (_, r)) = case !r of Done s => s | Delayed f => let val s = f () in r := Done s; s end
fun nth (s, 0) = head s | nth (s, n) = nth (tail s, n - 1)
val zero = length (CommandLine.arguments ())
val far = zero + 1500000
fun hide x = hd (List.tabulate (zero + 1, fn _ => x))
fun show (name, n) = print (name ^ " " ^ Int.toString n ^ "\n")

val visible = from 0
val () = show ("visible", nth (visible, far))

val shadowed = from 0
val shadowed = nth (shadowed, far)
val () = show ("shadowed", shadowed)

structure Sealed : sig val x : int end = struct val s = from 0 val x = nth (s, far) end
val () = show ("behind a signature", Sealed.x)

local val s = from 0 val t = tail s val alias = t in val () = show ("chained", nth (alias, far)) end
local val (s, n) = (from 0, 1) val r = {s = s, n = n} in val () = show ("in a record", nth (#s r, far)) end

val () = let val s = from 0 in show ("let", nth (s, far)) end

val unused = from 0
val same = hide unused
val () = show ("unused since", nth (same, far))

val either = from 0
val () = show ("branch", if zero = 0 then nth (either, far) else nth (either, 1))
val tried = from 0
val () = show ("handler", nth (tried, far) handle Div => 0)

val captured = from 0
fun main () = (show ("start", 0); show ("through a function", nth (captured, far)); show ("end", 0))
val () = main ()

val gathered = from 0
fun curried name extra = (show ("start", 1); show (name, nth (gathered, far) + extra); show ("end", 1))
val () = curried "through a curried function" 2

local val s = from 0 fun first () = head s val n = first () + first () val t = s
in val () = show ("after calls", n + nth (t, far)) end

local val s = from 0 val n = hide (foldl (fn (x, sum) => x + sum + head s)) 0 [1, 2]
in val () = show ("after a closure", n + nth (s, far)) end

local val r = ref (from 0) in val s = !r end
val () = show ("ref", nth (s, far))

(* A stream that is a closure. *)
datatype lazy = Next of int * (unit -> lazy)
fun delay f = let val r = ref NONE in fn () => case !r of SOME x => x | NONE => let val x = f () in r := SOME x; x end end
fun count n = Next (n, delay (fn () => count (n + 1)))
fun skip (force, n) = case force () of Next (x, rest) => if n = 0 then x else skip (rest, n - 1)
val suspended = delay (fn () => count 0)
val () = show ("closure", skip (suspended, far))

(* Each list takes over half of the heap. *)
fun big () = let fun go (0, all) = all | go (n, all) = go (n - 1, n :: all) in go (zero + 520000, []) end
val a = big ()
val lengthOfA = length a
val store = ref [0]
val () = store := big ()
val lengthOfB = length (!store)
val c = big ()
val () = show ("lists", lengthOfA + lengthOfB + length c)
