(* Writes an expression back as text, breaking each group that does not fit on its line. *)
structure Pretty =
struct
  datatype doc = Word of string | Break | Join of doc list | Group of doc list

  fun fits (room, docs) =
    room >= 0 andalso
    (case docs of
       [] => true
     | Word s :: rest => fits (room - size s, rest)
     | Break :: rest => fits (room - 1, rest)
     | Join inner :: rest => fits (room, inner @ rest)
     | Group inner :: rest => fits (room, inner @ rest))

  fun layout (width, doc) =
    let
      fun place _ (Word s, (column, pieces)) = (column + size s, s :: pieces)
        | place NONE (Break, (column, pieces)) = (column + 1, " " :: pieces)
        | place (SOME indent) (Break, (_, pieces)) = (indent, CharVector.tabulate (indent, fn _ => #" ") :: "\n" :: pieces)
        | place mode (Join docs, so) = foldl (place mode) so docs
        | place NONE (Group docs, so) = foldl (place NONE) so docs
        | place (SOME indent) (Group docs, so as (column, _)) =
            foldl (place (if fits (width - column, docs) then NONE else SOME (indent + 1))) so docs
    in
      concat (rev (#2 (place (SOME 0) (doc, (0, [])))))
    end

  fun enclosed docs = Group [Word "(", Join docs, Word ")"]
  fun commas [] = []
    | commas [last] = [last]
    | commas (first :: rest) = first :: Word "," :: Break :: commas rest

  fun doc exp =
    case exp of
      Syntax.Number n => Word (Int.toString n)
    | Syntax.Text s => Word ("'" ^ s ^ "'")
    | Syntax.Name x => Word x
    | Syntax.Items items => Group [Word "[", Join (commas (map doc items)), Word "]"]
    | Syntax.Binary (operator, a, b) => enclosed [doc a, Break, Word (operator ^ " "), doc b]
    | Syntax.Apply (f, x) => enclosed [doc f, Break, doc x]
    | Syntax.Lambda (x, body) => enclosed [Word ("fn " ^ x ^ " =>"), Break, doc body]
    | Syntax.If (test, yes, no) => enclosed [Word "if ", doc test, Break, Word "then ", doc yes, Break, Word "else ", doc no]
    | Syntax.Let (x, value, body) => enclosed [Word ("let " ^ x ^ " ="), Break, doc value, Break, Word "in ", doc body]
    | Syntax.Try (body, handler) => enclosed [Word "try ", doc body, Break, Word "catch ", doc handler]

  fun show (width, exp) = layout (width, doc exp)
end
