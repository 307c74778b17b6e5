(* Closures and options that cross calls: parser combinators, accessors kept in a record, and a property list. *)
type 'a parser = string * int -> ('a * int) option

infix 3 >>= infix 2 ||
fun return x : 'a parser = fn (_, i) => SOME (x, i)
fun (p : 'a parser) >>= (f : 'a -> 'b parser) : 'b parser =
  fn (text, i) => case p (text, i) of SOME (x, j) => f x (text, j) | NONE => NONE
fun (p : 'a parser) || (q : 'a parser) : 'a parser = fn input => case p input of NONE => q input | found => found
fun satisfy test : char parser =
  fn (text, i) => if i < size text andalso test (String.sub (text, i)) then SOME (String.sub (text, i), i + 1) else NONE
fun char c = satisfy (fn d => c = d)
fun fold (p, f) x input = (p >>= (fn y => fold (p, f) (f (x, y))) || return x) input

val digit = satisfy Char.isDigit >>= (fn c => return (ord c - ord #"0"))
val number = digit >>= fold (digit, fn (n, d) => 10 * n + d)
fun chain (p, c, f) = p >>= fold (char c >>= (fn _ => p), fn pair => f pair mod 10007)
fun sum input = chain (product, #"+", op +) input
and product input = chain (atom, #"*", op * ) input
and atom input = (number || char #"(" >>= (fn _ => sum >>= (fn n => char #")" >>= (fn _ => return n)))) input

fun formula 0 = "42"
  | formula n = concat ["(", formula (n - 1), "+", Int.toString (n * 37), ")*", formula (n div 2)]

type ('a, 'b) accessor = {get : 'a -> 'b, set : 'b * 'a -> 'a}
fun compose (outer : ('a, 'b) accessor, inner : ('b, 'c) accessor) =
  {get = #get inner o #get outer, set = fn (x, whole) => #set outer (#set inner (x, #get outer whole), whole)}
fun modify ({get, set} : ('a, 'b) accessor) f whole = set (f (get whole), whole)

val first = {get = fn (a, _) => a, set = fn (a, (_, b)) => (a, b)}
val second = {get = fn (_, b) => b, set = fn (b, (a, _)) => (a, b)}
val (score, lives) = (compose (first, second), compose (second, first))

fun play (0, game) = #get score game + #get lives game
  | play (n, game) = play (n - 1, modify lives (fn k => k + 1) (modify score (fn s => (s + n) mod 10007) game))

datatype property = Weight of int | Label of string | Marked
fun peek (_, []) = NONE
  | peek (view, property :: rest) = case view property of NONE => peek (view, rest) | found => found
val holders = Vector.tabulate (64, fn i => List.drop ([Marked, Label "node", Marked, Weight i], i mod 5))

fun weigh (0, total) = total
  | weigh (n, total) =
      case peek (fn Weight w => SOME w | _ => NONE, Vector.sub (holders, n mod 64)) of
        SOME w => weigh (n - 1, total + w)
      | NONE => weigh (n - 1, total - 1)

val text = formula 24
fun rounds (0, total) = total
  | rounds (n, total) =
      let val parsed = case sum (text, 0) of SOME (value, stop) => value + stop | NONE => 0
      in rounds (n - 1, (total + parsed + play (20000, ((n, 0), (3, n))) + weigh (20000, n)) mod 1000003) end

val () = print (Int.toString (rounds (1200, 0)) ^ "\n")
