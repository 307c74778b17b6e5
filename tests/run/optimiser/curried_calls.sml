(* An unknown function gets its curried arguments together, however it was written, with every effect in its place. *)
fun hide f = hd (rev [f])
fun say s x = (print s; x)
fun show n = print (" " ^ Int.toString n ^ "\n")

fun add3 a b c = a + 10 * b + 100 * c
fun variants k : (int -> int -> int -> int) list =
  [ add3
  , fn a => fn b => fn c => k + add3 a b c
  , fn a => say "1" (fn b => fn c => k + add3 a b c)
  , fn a => fn b => say "2" (fn c => k + add3 a b c)
  , fn a => say "1" (fn b => say "2" (fn c => add3 a b c))
  , let fun down a b c = if a = 0 then k + b + c else hide down (a - 1) (b + 1) c in down end
  , hide (fn d => fn a => fn b => fn c => d + add3 a b c) k ]
val () = app (fn f => show (f 1 2 3)) (hide variants 1000)
val () = app (fn f => show (f 1 (say "b" 2) (say "c" 3))) (hide variants 2000)
val () = app (fn f => let val g = f 1 val h = g 2 in show (h 3 + h 4 + g 5 6) end) (hide variants 0)
val () = show (hide (fn (a, b) => fn c => fn (d, e) => a + b + c + d + e) (1, 2) 3 (4, 5))
val () = show (round (hide (fn x => fn y => fn z => fn w => x * y + z * w) 1.5 2.0 3.0 4.0))
val () = show (hide (fn 0 => (fn b => b) | _ => raise Fail "early") 1 2 handle Fail _ => ~1)
val r = ref 1
val () = show (hide (fn a => (r := a; fn b => b)) 7 (!r))

(* Each step is a tail call. *)
val step : (int -> int -> int) ref = ref (fn _ => fn _ => 0)
val () = step := (fn n => fn sum => if n = 0 then sum else !step (n - 1) (sum + n))
val () = show (!step 100000 0)
(*! env EML_MAX_STACK=256K *)
