(* Functions that return closures: effects keep their order, work is not repeated, and loops need no stack. *)
(*! env EML_MAX_STACK=1M *)
(*! stress 1000 *)
fun line text = print (text ^ "\n")

datatype exp = Num of int | Tick | Add of exp * exp | Twice of exp | Stop
exception Stopped

fun return x = fn state => (x, state)
fun bind (m, f) = fn state => let val (x, state) = m state in f x state end

fun eval e =
  ( print (case e of Num _ => "n" | Tick => "t" | Add _ => "+" | Twice _ => "2" | Stop => "!")
  ; case e of
      Num n => return n
    | Tick => (fn state => (print "T"; (state, state + 1)))
    | Add (a, b) => bind (eval a, fn x => bind (eval b, fn y => return (x + y)))
    | Twice a => let val m = eval a in bind (m, fn _ => m) end
    | Stop => raise Stopped)

fun run e = line (let val (x, state) = eval e 10 in " " ^ Int.toString x ^ " " ^ Int.toString state end handle Stopped => " stopped")
val () = List.app run [Add (Tick, Add (Num 5, Tick)), Twice (Add (Tick, Tick)), Add (Tick, Add (Stop, Tick))]
val staged = eval (Add (Tick, Tick))
val () = line (" " ^ Int.toString (#1 (staged 1) + #1 (staged 2)))

fun count 0 = return "done"
  | count n = bind (fn state => ((), state + 2), fn () => count (n - 1))
val () = line (let val (text, state) = count 500000 0 in text ^ " " ^ Int.toString state end)

(* The argument is evaluated after the call, and comes whole or as its fields. *)
fun walk [] = (fn (a, b) => a * 1000 + b)
  | walk (x :: rest) = (print "w"; fn pair as (a, b) => if x = 0 then walk rest pair else walk rest (print "a"; (b, a + x)))
val () = line (" " ^ Int.toString (walk [1, 0, 2] (3, 4)))

fun protect n = (if n = 0 then raise Stopped else fn x => protect (n - 1) (x div (n - 2))) handle Stopped => (fn x => x) | Div => (fn _ => ~1)
val () = line (Int.toString (protect 1 6) ^ " " ^ (Int.toString (protect 3 6) handle Div => "div"))

(* Accessors in a record. *)
fun compose (outer : {get : 'a -> 'b, set : 'a * 'b -> 'a}, inner : {get : 'b -> 'c, set : 'b * 'c -> 'b}) =
  {get = #get inner o #get outer, set = fn (whole, part) => #set outer (whole, #set inner (#get outer whole, part))}
val first = {get = fn (a, _) => a, set = fn ((_, b), a) => (a, b)}
val second = {get = fn (_, b) => b, set = fn ((a, _), b) => (a, b)}
fun bump (_, 0, whole) = whole
  | bump (lens as {get, set}, n, whole) = bump (lens, n - 1, set (whole, get whole + 1.5))
val ((a, b), c) = bump (compose (first, second), 4, ((1, 2.0), "c"))
val () = line (Int.toString a ^ " " ^ Real.toString b ^ " " ^ c)

fun counter start = let val cell = ref start in {next = fn () => (cell := !cell + 1; !cell), reset = fn () => cell := start} end
val (left, right) = (counter 0, counter 100)
val () = line (String.concatWith " " (map Int.toString [#next left (), #next right (), #next left (), (#reset left (); #next left ())]))

fun even 0 = true | even n = odd (n - 1)
and odd 0 = false | odd n = even (n - 1)
val () = line (String.concatWith " " (map (fn f => Bool.toString (f 1000001)) [even, odd]))
