open Parse

type exp =
  | Number of int
  | Text of string
  | Name of string
  | Items of exp list
  | Binary of string * exp * exp
  | Apply of exp * exp
  | Lambda of string * exp
  | If of exp * exp * exp
  | Let of string * exp * exp
  | Try of exp * exp

let keywords = ["fn"; "if"; "then"; "else"; "let"; "in"; "try"; "catch"]
let word = token (fmap implode (some (satisfy "a letter" (function 'a' .. 'z' | 'A' .. 'Z' -> true | _ -> false))))
let keyword k = word >>= fun w -> if w = k then return () else fail k
let name = word >>= fun w -> if List.exists (String.equal w) keywords then fail "a name" else return w
let number = token (fmap (List.fold_left (fun n c -> 10 * n + Char.code c - Char.code '0') 0) (some (satisfy "a digit" (fun c -> c >= '0' && c <= '9'))))
let quote = satisfy "a quote" (fun c -> c = '\'')
let text = token (quote >> many (satisfy "a character" (fun c -> c <> '\'')) >>= fun cs -> quote >> return (implode cs))
let operators names = choice (List.map (fun s -> symbol s >> return (fun a b -> Binary (s, a, b))) names)
let lambdas xs body = List.fold_right (fun x body -> Lambda (x, body)) xs body

let knot : exp parser ref = ref (fail "an expression")
let exp = delay (fun () -> !knot)
let atom =
  choice [ fmap (fun n -> Number n) number; fmap (fun s -> Text s) text; fmap (fun x -> Name x) name; between "(" ")" exp
         ; fmap (fun items -> Items items) (between "[" "]" (separated exp (symbol ","))) ]
let operation =
  List.fold_left (fun operand names -> chain operand (operators names)) (chain atom (return (fun f x -> Apply (f, x))))
    [["*"; "/"; "%"]; ["+"; "-"; "^"]; ["@"]; ["=="; "<"]]
let after k = keyword k >> exp
let () =
  knot := choice
    [ (keyword "fn" >> some name >>= fun xs -> symbol "=>" >> fmap (lambdas xs) exp)
    ; (after "if" >>= fun test -> after "then" >>= fun yes -> fmap (fun no -> If (test, yes, no)) (after "else"))
    ; (keyword "let" >> name >>= fun f -> many name >>= fun xs -> symbol "=" >> exp >>= fun value ->
         fmap (fun body -> Let (f, lambdas xs value, body)) (after "in"))
    ; (after "try" >>= fun body -> fmap (fun handler -> Try (body, handler)) (after "catch"))
    ; operation ]

let parse source =
  match (spaces >> exp >>= fun e -> finish >> return e) source 0 with
  | Parsed (e, _) -> e
  | Failed (i, expected) -> failwith (Printf.sprintf "at %d, expected %s" i (String.concat " or " expected))
