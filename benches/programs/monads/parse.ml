type 'a reply = Parsed of 'a * int | Failed of int * string list
type 'a parser = string -> int -> 'a reply

let return x : 'a parser = fun _ i -> Parsed (x, i)
let fail expected : 'a parser = fun _ i -> Failed (i, [expected])
let ( >>= ) (p : 'a parser) f : 'b parser = fun text i -> match p text i with Parsed (x, j) -> f x text j | Failed (j, why) -> Failed (j, why)
let ( >> ) p q = p >>= fun _ -> q
let fmap f p = p >>= fun x -> return (f x)
let delay make : 'a parser = fun text i -> make () text i

let ( <|> ) (p : 'a parser) (q : 'a parser) : 'a parser = fun text start ->
  match p text start with
  | Failed (i, these) ->
      (match q text start with
       | Failed (j, those) -> if i > j then Failed (i, these) else if j > i then Failed (j, those) else Failed (i, these @ those)
       | parsed -> parsed)
  | parsed -> parsed

let rec choice = function [] -> fail "something" | [p] -> p | p :: rest -> p <|> choice rest

let satisfy name test : char parser = fun text i ->
  if i < String.length text && test text.[i] then Parsed (text.[i], i + 1) else Failed (i, [name])
let finish : unit parser = fun text i -> if i = String.length text then Parsed ((), i) else Failed (i, ["the end"])

let rec many p = some p <|> return []
and some p = p >>= fun x -> fmap (fun xs -> x :: xs) (many p)
let separated p separator = (p >>= fun x -> fmap (fun xs -> x :: xs) (many (separator >> p))) <|> return []
let chain p operator =
  let rec rest x = (operator >>= fun f -> p >>= fun y -> rest (f x y)) <|> return x in
  p >>= rest

let explode s = List.init (String.length s) (String.get s)
let implode chars = let buffer = Buffer.create 16 in List.iter (Buffer.add_char buffer) chars; Buffer.contents buffer

let spaces = many (satisfy "a space" (fun c -> c = ' ' || c >= '\t' && c <= '\r'))
let token p = p >>= fun x -> spaces >> return x
let symbol s = token (List.fold_right (fun (c : char) rest -> satisfy s (fun d -> c = d) >> rest) (explode s) (return ()))
let between left right p = symbol left >> p >>= fun x -> symbol right >> return x
