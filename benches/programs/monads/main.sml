(* Combinators, monads and strings: parses a script, prints it, parses that again, and evaluates it. *)
val script = String.concatWith "\n"
  [ "let fold f sum xs = if empty xs then sum else fold f (f sum (head xs)) (tail xs) in"
  , "let map f xs = if empty xs then [] else [f (head xs)] @ map f (tail xs) in"
  , "let filter p xs = fold (fn kept x => if p x then kept @ [x] else kept) [] xs in"
  , "let range a b = if a < b then [a] @ range (a + 1) b else [] in"
  , "let sort xs = if empty xs then [] else"
  , "  let p = head xs in sort (filter (fn x => x < p) (tail xs)) @ [p] @ sort (filter (fn x => p < x) (tail xs)) in"
  , "let name n = if n % 15 == 0 then 'fizz buzz' else if n % 5 == 0 then 'buzz' else if n % 3 == 0 then 'fizz' else 'n' ^ n in"
  , "let text = fold (fn line n => line ^ ' ' ^ name (n * seed % 101)) 'start' (range 0 30) in"
  , "let safely f x = try f x catch fn message => size (say message) in"
  , "let scores = map (safely (fn n => 1000 / (n % 7) - n * 9)) (range 0 24) in"
  , "size (say (map upper (sort (words text)))) + fold (fn a b => a + b) 0 scores + safely head []" ]

fun hash (text, start) = CharVector.foldl (fn (c, sum) => (sum * 31 + ord c) mod 1000003) start text

fun rounds (0, totals) = totals
  | rounds (n, (sum, total)) =
      let
        val exp = Syntax.parse (concat ["let seed = ", Int.toString n, " in ", script])
        val printed = Pretty.show (40 + n mod 60, exp)
        val (outcome, {calls, output}) = Eval.run (Syntax.parse printed)
        val result = case outcome of Eval.Done value => Eval.show value | Eval.Error message => raise Fail message
      in
        rounds (n - 1, (foldl hash sum (result :: printed :: output), total + calls))
      end

fun main () =
  let val (sum, calls) = rounds (500, (0, 0))
  in print (Int.toString sum ^ "\n" ^ Int.toString calls ^ "\n") end
val () = main ()
