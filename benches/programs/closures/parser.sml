(* Parser combinators, and with them a reader of s-expressions. *)
structure Parser =
struct
  datatype sexp = Number of int | Symbol of string | List of sexp list

  fun return x input = SOME (x, input)
  fun bind p f input = case p input of SOME (x, rest) => f x rest | NONE => NONE
  fun either p q input = case p input of NONE => q input | parsed => parsed
  fun satisfy ok (c :: rest) = if ok c then SOME (c, rest) else NONE
    | satisfy _ [] = NONE
  fun many p input = either (some p) (return []) input
  and some p = bind p (fn x => bind (many p) (fn xs => return (x :: xs)))

  fun token p = bind (many (satisfy (fn c => c <= #" "))) (fn _ => p)
  fun mark c = token (satisfy (fn d : char => d = c))
  val number =
    bind (some (satisfy (fn c => #"0" <= c andalso c <= #"9")))
      (fn digits => return (Number (foldl (fn (d, n) => 10 * n + ord d - 48) 0 digits)))
  val symbol = bind (some (satisfy (fn c => c > #")"))) (fn letters => return (Symbol (implode letters)))
  fun sexp input =
    either (token (either number symbol))
      (bind (mark #"(") (fn _ => bind (many sexp) (fn items => bind (mark #")") (fn _ => return (List items)))))
      input

  fun read text = case sexp (explode text) of SOME (tree, _) => tree | NONE => raise Fail "syntax"
end
