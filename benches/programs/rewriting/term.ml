type term = Var of int | App of string * term list

let rec lookup (x : int) = function [] -> None | (y, t) :: rest -> if x = y then Some t else lookup x rest

let rec matches pattern t bound =
  match pattern, t with
  | Var x, _ ->
      (match lookup x bound with
       | None -> Some ((x, t) :: bound)
       | Some earlier -> if earlier = t then Some bound else None)
  | App (f, ps), App (g, ts) -> if f = g then match_all ps ts bound else None
  | _ -> None
and match_all ps ts bound =
  match ps, ts with
  | p :: ps, t :: ts -> (match matches p t bound with Some bound -> match_all ps ts bound | None -> None)
  | _ -> Some bound

let normalise rules =
  let rec build bound = function
    | Var x as t -> Option.value (lookup x bound) ~default:t
    | App (f, ts) -> reduce (App (f, List.map (build bound) ts)) rules
  and reduce t = function
    | [] -> t
    | (left, right) :: rest ->
        match matches left t [] with Some bound -> build bound right | None -> reduce t rest
  in
  build []

let rec size = function Var _ -> 1 | App (_, ts) -> List.fold_left (fun n t -> n + size t) 1 ts
