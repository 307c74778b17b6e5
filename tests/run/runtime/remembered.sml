(* More stores of young values into old objects than the write barrier's buffer holds. *)
(*! stress 5000 *)
val size = 100000
val table : int list array = Array.array (size, [])
val global : int list ref = ref []

fun sum () = Array.foldl (fn (xs, total) => foldl op+ total xs) 0 table
fun churn () = ignore (List.tabulate (100000, ref))
fun show n = (churn (); print (Int.toString (n ()) ^ "\n"))

(* One young value in every slot, with no allocation between the stores. *)
val () = let val young = [length (CommandLine.arguments ()) + 2] in Array.modify (fn _ => young) table end
val () = show sum

(* Two slots over and over, and old values in between. *)
fun flicker (0, _) = ()
  | flicker (n, young) =
      (Array.update (table, 7, []); global := []; Array.update (table, 7, young); global := young; flicker (n - 1, young))
val () = flicker (size, [sum ()])
val () = show (fn () => sum () + hd (!global))

(* Block copies into an old array, and a new large array that starts out full of young values. *)
val () = Array.copy {src = Array.tabulate (1000, fn i => [i]), dst = table, di = 500}
val () = show sum
val fresh = Array.array (size, [sum ()])
val () = show (fn () => Array.foldl (fn (xs, total) => total + hd xs div 1000) 0 fresh)
