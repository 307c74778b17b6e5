(* A frame holds no more than it may still use, with or without inlining. *)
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

fun after s = let val n = head s val x = nth (s, far) in n + x end
val () = show ("argument", hide after (from 1))

(* The small field is read before the call, however late it is used. *)
fun field (r : {s : stream, name : string}) = let val name = #name r val x = nth (#s r, far) in if x > 0 then size name else 0 end
val () = show ("field", hide field {s = from 0, name = "abc"})
fun pattern (Cons (first, _), s) = let val x = nth (s, far) in if x > 0 then first else 0 end
val () = let val s = from 4 in show ("pattern", hide pattern (s, s)) end

fun rebuilt (p : stream * int) = let val (s, n) = p val x = nth (s, far) in hide (n, x) end
val () = show ("rebuilt", #1 (hide rebuilt (from 0, 5)))

fun arm (s, t, flag) = if flag then 1 + nth (s, far) else head t
val () = let val s = from 0 in show ("other arm", hide arm (s, s, true)) end

fun guarded s = 1 + (nth (s, far) handle Div => 0)
val () = show ("under a handler", hide guarded (from 0))
fun finished s = let val n = head s div (zero + 1) handle Div => head s in n + nth (s, far) end
val () = show ("after a handler", hide finished (from 0))
exception Carrying of stream * int
fun caught s = (raise hide Carrying (s, 2)) handle Carrying (t, n) => nth (t, far) + n
val () = show ("exception", hide caught (from 0))

fun cell s = let val r = ref s val n = ref 0 in while !n < far do (r := tail (!r); n := !n + 1); head (!r) end
val () = show ("local ref", hide cell (from 0))
fun nested s = let fun outer (s, 0) = head s | outer (s, k) = let fun inner (s, 0) = s | inner (s, n) = inner (tail s, n - 1) in outer (inner (s, far), k - 1) end in outer (s, 2) end
val () = show ("nested loops", hide nested (from 0))

fun many (a, b, c, d, e, f, g, h, s) = let val x = nth (s, far) in a + b + c + d + e + f + g + h + x end
val () = show ("many arguments", hide many (1, 1, 1, 1, 1, 1, 1, 1, from 0))
val () = show ("before", nth (from 0, far) before ignore (hide 1))
val () = List.app (fn s => show ("list", nth (s, far))) (hide [from 0, from 1])
val () = show ("fold", foldl (fn (s, sum) => sum + nth (s, far)) 0 (hide [from 0, from 1]))
val () = show ("map", hd (map (fn s => nth (s, far)) (hide [from 0, from 1])))
val () = show ("option", valOf (Option.map (fn s => nth (s, far)) (hide (SOME (from 0)))))

fun filter keep s = if keep (head s) then Cons (head s, ref (Delayed (fn () => filter keep (tail s)))) else filter keep (tail s)
val () = show ("filter", nth (filter (fn x => x mod 3 = 0) (from 0), far))
