(* A small functional language with strings and lists, and its grammar. *)
structure Syntax =
struct
  datatype exp =
    Number of int
  | Text of string
  | Name of string
  | Items of exp list
  | Binary of string * exp * exp
  | Apply of exp * exp
  | Lambda of string * exp
  | If of exp * exp * exp
  (* A function may mention itself. *)
  | Let of string * exp * exp
  | Try of exp * exp

  local
    open Parse
    val keywords = ["fn", "if", "then", "else", "let", "in", "try", "catch"]
    val word = token (fmap implode (some (satisfy ("a letter", Char.isAlpha))))
    fun keyword k = word >>= (fn w => if w = k then return () else fail k)
    val name = word >>= (fn w => if List.exists (fn k => k = w) keywords then fail "a name" else return w)
    val number = token (fmap (foldl (fn (c, n) => 10 * n + ord c - ord #"0") 0) (some (satisfy ("a digit", Char.isDigit))))
    val quote = satisfy ("a quote", fn c => c = #"'")
    val text = token (quote >> many (satisfy ("a character", fn c => c <> #"'")) >>= (fn cs => quote >> return (implode cs)))
    fun operators names = choice (map (fn s => symbol s >> return (fn (a, b) => Binary (s, a, b))) names)

    val knot : exp parser ref = ref (fail "an expression")
    val exp = delay (fn () => !knot)
    val atom =
      choice [ fmap Number number, fmap Text text, fmap Name name, between ("(", ")") exp
             , fmap Items (between ("[", "]") (separated (exp, symbol ","))) ]
    val operation =
      foldl (fn (names, operand) => chain (operand, operators names)) (chain (atom, return Apply))
        [["*", "/", "%"], ["+", "-", "^"], ["@"], ["==", "<"]]
    fun after k = keyword k >> exp
    val () =
      knot := choice
        [ keyword "fn" >> some name >>= (fn xs => symbol "=>" >> fmap (fn body => foldr Lambda body xs) exp)
        , after "if" >>= (fn test => after "then" >>= (fn yes => fmap (fn no => If (test, yes, no)) (after "else")))
        , keyword "let" >> name >>= (fn f => many name >>= (fn xs => symbol "=" >> exp >>= (fn value =>
            fmap (fn body => Let (f, foldr Lambda value xs, body)) (after "in"))))
        , after "try" >>= (fn body => fmap (fn handler => Try (body, handler)) (after "catch"))
        , operation ]
  in
    fun parse source =
      case run (spaces >> exp >>= (fn e => finish >> return e)) (source, 0) of
        Parsed (e, _) => e
      | Failed (i, expected) => raise Fail (concat ["at ", Int.toString i, ", expected ", String.concatWith " or " expected])
  end
end
