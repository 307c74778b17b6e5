(* A closure holds no more than it may still use. Each line walks a stream that is larger than the heap. *)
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

fun later (s, name) = fn () => let val x = nth (s, far) in show (name, x) end
val () = hide later (from 0, "after a call") ()

fun looping (s, name) = fn () => let fun go (s, 0) = head s | go (s, n) = go (tail s, n - 1) in show (name, go (s, far)) end
val () = hide looping (from 0, "after a loop") ()

fun branching (s, name) = fn flag => show (name, if flag then nth (s, far) else 0)
val () = hide branching (from 0, "after a branch") true

fun handling (s, name) = fn () => (nth (s, far); raise Div) handle Div => show (name, 1)
val () = hide handling (from 0, "in a handler") ()

fun curried (s, name) = fn a => fn b => let val x = nth (s, a + b) in show (name, x) end
val () = hide curried (from 0, "curried") far 1

(* Two closures over one scope share nothing. *)
fun pair s = let val n = head s in (fn () => nth (s, far), fn () => n) end
val () = let val (walk, small) = hide pair (from 7) val x = walk () in show ("siblings", x + small ()) end

fun inner s = let val n = head s in fn () => let val t = s in (fn () => nth (t, far), fn () => n) end end
val () = let val (walk, small) = hide inner (from 7) () val x = walk () in show ("nested", x + small ()) end

(* They are declared together, but only one leads to the stream. *)
fun group (s, k) = let fun walk n = nth (s, n) + small 0 and small 0 = k | small n = small (n - 1) in (walk, small) end
val () = let val (walk, small) = hide group (from 0, 2) val x = walk far in show ("group", x + small 3) end

fun recursive (s, name) = let fun go 0 = let val x = nth (s, far) in show (name, x) end | go n = hide go (n - 1) in go end
val () = hide recursive (from 0, "recursive") 3

(* Too many free variables to pass one by one. *)
fun environment (s, a, b, c, d, e, f, g, h, i) =
  let fun go 0 = let val x = nth (s, far) in x + size (concat [a, b, c, d, e, f, g, h, i]) end | go 1 = go 0 | go n = 1 + go (n - 1)
  in if zero = 0 then go 0 else 1 + go 5 end
val () = show ("environment", hide environment (from 0, "a", "b", "c", "d", "e", "f", "g", "h", "i"))

fun invariant (f, s, 0) = let val x = nth (s, far) in f x end | invariant (f, s, n) = 1 + invariant (f, s, n - 1)
val () = show ("invariant argument", hide invariant (fn x => x + 1, from 0, 3))

val () = show ("composition", hide (hide (fn x => x + 1) o hide (fn s => nth (s, far))) (from 0))
