open Parser
type value = Int of int | Function of (value -> value)

let int = function Int n -> n | _ -> failwith "not a number"
let apply f x = match f with Function f -> f x | _ -> failwith "not a function"

let rec variable (name : string) = function
  | first :: rest -> if name = first then List.hd else let get = variable name rest in fun env -> get (List.tl env)
  | [] -> failwith name

let rec compile scope tree : value list -> value =
  let binary f a b =
    let a, b = compile scope a, compile scope b in fun env -> Int (f (int (a env)) (int (b env)))
  in
  match tree with
  | Number n -> let value = Int n in fun _ -> value
  | Symbol name -> variable name scope
  | List [Symbol "+"; a; b] -> binary (+) a b
  | List [Symbol "-"; a; b] -> binary (-) a b
  | List [Symbol "<"; a; b] -> binary (fun a b -> if a < b then 1 else 0) a b
  | List [Symbol "if"; test; yes; no] ->
      let test, yes, no = compile scope test, compile scope yes, compile scope no in
      fun env -> if int (test env) <> 0 then yes env else no env
  | List [Symbol "fn"; Symbol x; body] ->
      let body = compile (x :: scope) body in fun env -> Function (fun v -> body (v :: env))
  | List [Symbol "rec"; Symbol f; Symbol x; body] ->
      let body = compile (x :: f :: scope) body in
      fun env -> let rec self v = body (v :: Function self :: env) in Function self
  | List (f :: arguments) ->
      List.fold_left (fun f x -> let x = compile scope x in fun env -> apply (f env) (x env))
        (compile scope f) arguments
  | List [] -> failwith "empty"

let run text = int (compile [] (read text) [])
