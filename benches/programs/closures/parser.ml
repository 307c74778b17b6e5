type sexp = Number of int | Symbol of string | List of sexp list

let return x input = Some (x, input)
let bind p f input = match p input with Some (x, rest) -> f x rest | None -> None
let either p q input = match p input with None -> q input | parsed -> parsed
let satisfy ok = function c :: rest -> if ok c then Some (c, rest) else None | [] -> None
let rec many p input = either (some p) (return []) input
and some p = bind p (fun x -> bind (many p) (fun xs -> return (x :: xs)))

let implode letters =
  let bytes = Bytes.create (List.length letters) in
  List.iteri (Bytes.set bytes) letters;
  Bytes.unsafe_to_string bytes

let explode text =
  let rec from i tail = if i < 0 then tail else from (i - 1) (text.[i] :: tail) in
  from (String.length text - 1) []

let token p = bind (many (satisfy (fun c -> c <= ' '))) (fun _ -> p)
let mark c = token (satisfy (fun (d : char) -> d = c))
let number =
  bind (some (satisfy (fun c -> '0' <= c && c <= '9')))
    (fun digits -> return (Number (List.fold_left (fun n d -> 10 * n + Char.code d - 48) 0 digits)))
let symbol = bind (some (satisfy (fun c -> c > ')'))) (fun letters -> return (Symbol (implode letters)))
let rec sexp input =
  either (token (either number symbol))
    (bind (mark '(') (fun _ -> bind (many sexp) (fun items -> bind (mark ')') (fun _ -> return (List items)))))
    input

let read text = match sexp (explode text) with Some (tree, _) -> tree | None -> failwith "syntax"
