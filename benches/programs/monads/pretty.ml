type doc = Word of string | Break | Join of doc list | Group of doc list

let rec fits room docs =
  room >= 0 &&
  match docs with
  | [] -> true
  | Word s :: rest -> fits (room - String.length s) rest
  | Break :: rest -> fits (room - 1) rest
  | (Join inner | Group inner) :: rest -> fits room (inner @ rest)

let layout width doc =
  let rec place mode ((column, pieces) as so) doc =
    match mode, doc with
    | _, Word s -> column + String.length s, s :: pieces
    | None, Break -> column + 1, " " :: pieces
    | Some indent, Break -> indent, String.make indent ' ' :: "\n" :: pieces
    | _, Join docs | None, Group docs -> List.fold_left (place mode) so docs
    | Some indent, Group docs -> List.fold_left (place (if fits (width - column) docs then None else Some (indent + 1))) so docs
  in
  String.concat "" (List.rev (snd (place (Some 0) (0, []) doc)))

let enclosed docs = Group [Word "("; Join docs; Word ")"]
let rec commas = function [] -> [] | [last] -> [last] | first :: rest -> first :: Word "," :: Break :: commas rest

let rec doc = function
  | Syntax.Number n -> Word (string_of_int n)
  | Syntax.Text s -> Word ("'" ^ s ^ "'")
  | Syntax.Name x -> Word x
  | Syntax.Items items -> Group [Word "["; Join (commas (List.map doc items)); Word "]"]
  | Syntax.Binary (operator, a, b) -> enclosed [doc a; Break; Word (operator ^ " "); doc b]
  | Syntax.Apply (f, x) -> enclosed [doc f; Break; doc x]
  | Syntax.Lambda (x, body) -> enclosed [Word ("fn " ^ x ^ " =>"); Break; doc body]
  | Syntax.If (test, yes, no) -> enclosed [Word "if "; doc test; Break; Word "then "; doc yes; Break; Word "else "; doc no]
  | Syntax.Let (x, value, body) -> enclosed [Word ("let " ^ x ^ " ="); Break; doc value; Break; Word "in "; doc body]
  | Syntax.Try (body, handler) -> enclosed [Word "try "; doc body; Break; Word "catch "; doc handler]

let show width exp = layout width (doc exp)
