exception A
exception B = A
exception Carry of int * real
exception Alias = Carry
exception MyDiv = Div

fun name e = case e of B => "B" | A => "A" | Alias (0, _) => "zero" | Carry (n, _) => Int.toString n | _ => "other"
val () = print (String.concatWith " " (map name [A, B, Carry (0, 1.0), Alias (7, 2.0), Div]) ^ "\n")
fun pair (A, 1) = 1 | pair (B, 2) = 2 | pair (A, _) = 3 | pair _ = 4
val () = print (concat (map (Int.toString o pair) [(B, 1), (A, 2), (B, 5), (Div, 1)]) ^ "\n")
val () = print ((Int.toString (1 div 0) handle MyDiv => "aliased") ^ " " ^ exnName B ^ " " ^ exnName (Alias (1, 1.0)) ^ "\n")

(* Each evaluation of a declaration makes a new exception. *)
fun fresh () = let exception E of int in (fn n => raise E n, fn f => f () handle E n => n) end
val ((throw1, catch1), (throw2, catch2)) = (fresh (), fresh ())
val () = print (Int.toString (catch1 (fn () => 100 + catch2 (fn () => throw1 5))) ^ " ")
val () = print (Int.toString (catch1 (fn () => 100 + catch2 (fn () => throw2 5))) ^ "\n")

(* A handler covers its body's tail call, and not its own arms. *)
fun fails () = raise A
fun covered () = fails () handle A => "covered"
fun uncovered () = (fails () handle A => raise Carry (1, 2.0) | Carry _ => "inner") handle Carry _ => "outer"
val () = print (covered () ^ " " ^ uncovered () ^ "\n")
fun retry 0 = "done" | retry n = fails () handle A => retry (n - 1)
val () = print (retry 1000 ^ "\n")
val () = print (if (fails () handle A => true) andalso ((raise B) handle A => false) then "yes\n" else "no\n")

(* `Bind` is raised even if nothing is bound, or nothing bound is used. *)
fun outcome f = (f (); "ok ") handle Bind => "Bind " | Match => "Match "
val () = app (print o outcome)
  [fn () => let val 1 = 2 in () end,
   fn () => let val SOME unused = NONE : int option in () end,
   fn () => let val [] = [1] in () end,
   fn () => let val (_, true) = (fn x => x, false) in () end,
   fn () => let val id :: _ = [] : ('a -> 'a) list in () end,
   fn () => let val SOME _ = SOME 1 in () end,
   fn () => ignore (case 1 of 2 => ())]
val () = print "\n"

val raisers = map Carry [(1, 0.5), (2, 1.5)]
val () = app (fn e => (raise e) handle Carry (n, x) => print (Int.toString (n + trunc (x * 10.0)) ^ "\n")) raisers
