open Types

type exp = Name of int | Fn of int * exp | Apply of exp * exp | Pair of exp * exp | Let of int * exp * exp

let rec infer level scope = function
  | Name x -> instantiate level (snd (Option.get (List.find_opt (fun (y, _) -> x = y) scope)))
  | Fn (x, body) -> let t = Var (ref (Free level)) in Con ("->", [t; infer level ((x, (0, t)) :: scope) body])
  | Apply (f, x) ->
      let result = Var (ref (Free level)) in
      let f = infer level scope f in
      unify f (Con ("->", [infer level scope x; result]));
      result
  | Pair (a, b) -> let a = infer level scope a in Con ("*", [a; infer level scope b])
  | Let (x, value, body) -> infer level ((x, generalise level (infer (level + 1) scope value)) :: scope) body

let twice = Fn (-1, Fn (-2, Apply (Name (-1), Apply (Name (-1), Name (-2)))))

let rec definitions i last =
  if i > last then Name last
  else
    let same = Apply (Apply (twice, Fn (-3, Name (-3))), Name (i - 1)) in
    Let (i, Fn (-4, Pair (Apply (same, Name (-4)), Name (i - 1))), definitions (i + 1) last)

let () =
  let check n = size (infer 0 [] (Let (0, twice, definitions 1 (4 + n mod 8)))) in
  let rec loop n sum = if n = 0 then sum else loop (n - 1) (sum + check n) in
  Printf.printf "%d\n" (loop 600 0)
