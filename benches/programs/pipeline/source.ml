type operator = Plus | Minus | Times | Below
type exp = Number of int | Name of string | Binary of operator * exp * exp
type statement =
  | Assign of string * exp
  | Print of exp
  | If of {test : exp; yes : statement list; no : statement list}
  | Repeat of {times : int; body : statement list}

let modulus = 10007
let apply operator a b =
  match operator with
  | Plus -> (a + b) mod modulus
  | Minus -> (a + modulus - b) mod modulus
  | Times -> a * b mod modulus
  | Below -> if a < b then 1 else 0

let names = List.init 14 (fun i -> "var" ^ string_of_int i)
let name () = List.nth names (Rand.below 14)

let rec exp depth =
  if depth = 0 || Rand.below 4 = 0 then (if Rand.below 3 = 0 then Number (Rand.below 100) else Name (name ()))
  else binary (List.nth [Plus; Minus; Times] (Rand.below 3)) (depth - 1)
and binary operator depth = let left = exp depth in Binary (operator, left, exp depth)

let rec statement depth =
  match Rand.below (if depth = 0 then 7 else 10) with
  | 0 -> Print (exp 1)
  | 7 -> let times = 1 + Rand.below 3 in Repeat {times; body = block (depth - 1)}
  | 8 -> let test = binary Below 1 in let yes = block (depth - 1) in If {test; yes; no = block (depth - 1)}
  | 9 -> let test = binary Below 0 in If {test; yes = block (depth - 1); no = []}
  | _ -> let target = name () in Assign (target, exp 2)
and block depth = List.init (2 + Rand.below 5) (fun _ -> statement depth)

let program () = List.map (fun x -> Assign (x, Number (String.length x))) names @ List.concat (List.init 3 (fun _ -> block 3))
