(* Monadic parser combinators over a string. A failure says how far it got and what was expected there. *)
infix 1 >>= >>
infixr 0 <|>

structure Parse =
struct
  datatype 'a reply = Parsed of 'a * int | Failed of int * string list
  datatype 'a parser = Parser of string * int -> 'a reply

  fun run (Parser p) input = p input
  fun return x = Parser (fn (_, i) => Parsed (x, i))
  fun fail expected = Parser (fn (_, i) => Failed (i, [expected]))
  fun p >>= f = Parser (fn (text, i) => case run p (text, i) of Parsed (x, j) => run (f x) (text, j) | Failed why => Failed why)
  fun p >> q = p >>= (fn _ => q)
  fun fmap f p = p >>= (return o f)
  fun delay make = Parser (fn input => run (make ()) input)

  fun p <|> q =
    Parser (fn input =>
      case run p input of
        Failed (i, these) =>
          (case run q input of
             Failed (j, those) => if i > j then Failed (i, these) else if j > i then Failed (j, those) else Failed (i, these @ those)
           | parsed => parsed)
      | parsed => parsed)

  fun choice [] = fail "something"
    | choice [p] = p
    | choice (p :: rest) = p <|> choice rest

  fun satisfy (name, test) =
    Parser (fn (text, i) =>
      if i < size text andalso test (String.sub (text, i)) then Parsed (String.sub (text, i), i + 1) else Failed (i, [name]))
  val finish = Parser (fn (text, i) => if i = size text then Parsed ((), i) else Failed (i, ["the end"]))

  fun many p = some p <|> return []
  and some p = p >>= (fn x => fmap (fn xs => x :: xs) (many p))
  fun separated (p, separator) = (p >>= (fn x => fmap (fn xs => x :: xs) (many (separator >> p)))) <|> return []
  fun chain (p, operator) =
    let fun rest x = (operator >>= (fn f => p >>= (fn y => rest (f (x, y))))) <|> return x
    in p >>= rest end

  val spaces = many (satisfy ("a space", Char.isSpace))
  fun token p = p >>= (fn x => spaces >> return x)
  fun symbol s = token (foldr (fn (c, rest) => satisfy (s, fn d => c = d) >> rest) (return ()) (explode s))
  fun between (left, right) p = symbol left >> p >>= (fn x => symbol right >> return x)
end
