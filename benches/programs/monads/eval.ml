type state = {calls : int; output : string list}
type 'a outcome = Done of 'a | Error of string
type 'a action = state -> 'a outcome * state

let return x : 'a action = fun state -> Done x, state
let throw message : 'a action = fun state -> Error message, state
let ( >>= ) (m : 'a action) (f : 'a -> 'b action) : 'b action = fun state ->
  match m state with Done x, state -> f x state | Error message, state -> Error message, state
let catch (m : 'a action) handler : 'a action = fun state ->
  match m state with Error message, state -> handler message state | finished -> finished
let tick state = Done (), {state with calls = state.calls + 1}
let say line state = Done (), {state with output = line :: state.output}
let rec traverse f = function
  | [] -> return []
  | x :: xs -> f x >>= fun y -> traverse f xs >>= fun ys -> return (y :: ys)

type value = Int of int | Str of string | List of value list | Function of (value -> value action)

let rec show = function
  | Int n -> string_of_int n
  | Str s -> s
  | List items -> "[" ^ String.concat ", " (List.map show items) ^ "]"
  | Function _ -> "<fn>"

let truth holds = return (Int (if holds then 1 else 0))
let binary operator a b =
  match operator, a, b with
  | "+", Int a, Int b -> return (Int (a + b))
  | "-", Int a, Int b -> if a < b then throw "negative" else return (Int (a - b))
  | "*", Int a, Int b -> return (Int (a * b))
  | "/", Int a, Int b -> if b = 0 then throw "division by zero" else return (Int (a / b))
  | "%", Int a, Int b -> if b = 0 then throw "division by zero" else return (Int (a mod b))
  | "^", a, b -> return (Str (show a ^ show b))
  | "@", List a, List b -> return (List (a @ b))
  | "==", Int a, Int b -> truth (a = b)
  | "==", Str a, Str b -> truth (a = b)
  | "<", Int a, Int b -> truth (a < b)
  | "<", Str a, Str b -> truth (a < b)
  | _ -> throw (String.concat "" ["cannot compute "; show a; " "; operator; " "; show b])

let rec look_up x = function
  | [] -> throw ("unbound " ^ x)
  | (y, value) :: rest -> if String.equal x y then return value else look_up x rest

let apply f argument =
  match f with Function f -> tick >>= (fun () -> f argument) | other -> throw (show other ^ " is no function")

let rec eval env exp : value action =
  match exp with
  | Syntax.Number n -> return (Int n)
  | Syntax.Text s -> return (Str s)
  | Syntax.Name x -> look_up x env
  | Syntax.Items items -> traverse (eval env) items >>= fun values -> return (List values)
  | Syntax.Binary (operator, a, b) -> eval env a >>= fun a -> eval env b >>= fun b -> binary operator a b
  | Syntax.Apply (f, x) -> eval env f >>= fun f -> eval env x >>= fun x -> apply f x
  | Syntax.Lambda (x, body) -> return (Function (fun value -> eval ((x, value) :: env) body))
  | Syntax.If (test, yes, no) -> eval env test >>= (function Int 0 -> eval env no | _ -> eval env yes)
  | Syntax.Let (f, Syntax.Lambda (x, inner), body) ->
      let rec self value = eval ((x, value) :: (f, Function self) :: env) inner in
      eval ((f, Function self) :: env) body
  | Syntax.Let (x, value, body) -> eval env value >>= fun value -> eval ((x, value) :: env) body
  | Syntax.Try (body, handler) -> catch (eval env body) (fun message -> eval env handler >>= fun f -> apply f (Str message))

let library =
  List.map (fun (name, f) -> name, Function f)
    [ "head", (function List (x :: _) -> return x | other -> throw ("no head in " ^ show other))
    ; "tail", (function List (_ :: xs) -> return (List xs) | other -> throw ("no tail in " ^ show other))
    ; "empty", (function List [] -> truth true | _ -> truth false)
    ; "size", (fun value -> return (Int (String.length (show value))))
    ; "words", (fun value -> return (List (List.filter_map (fun s -> if s = "" then None else Some (Str s)) (String.split_on_char ' ' (show value)))))
    ; "upper", (fun value -> return (Str (String.uppercase_ascii (show value))))
    ; "say", (fun value -> say (show value) >>= fun () -> return value) ]

let run exp = eval library exp {calls = 0; output = []}
