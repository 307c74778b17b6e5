type ty = Var of var ref | Con of string * ty list | Bound of int
and var = Free of int | Link of ty

exception Mismatch

let rec resolve = function
  | Var ({contents = Link t} as cell) -> let t = resolve t in cell := Link t; t
  | t -> t

let rec adjust cell level t =
  match resolve t with
  | Var ({contents = Free l} as other) -> if other == cell then raise Mismatch else other := Free (Int.min l level)
  | Con (_, ts) -> List.iter (adjust cell level) ts
  | _ -> ()

let rec unify a b =
  match resolve a, resolve b with
  | Con (c, ts), Con (d, us) -> if c = d then List.iter2 unify ts us else raise Mismatch
  | Var cell, (Var other as t) -> if cell != other then bind cell t
  | Var cell, t | t, Var cell -> bind cell t
  | _ -> raise Mismatch
and bind cell t = match !cell with Free level -> adjust cell level t; cell := Link t | _ -> raise Mismatch

let generalise level t =
  let count = ref 0 in
  let rec walk t =
    match resolve t with
    | Var ({contents = Free l} as cell) -> if l > level then (cell := Link (Bound !count); incr count)
    | Con (_, ts) -> List.iter walk ts
    | _ -> ()
  in
  walk t;
  !count, t

let instantiate level (count, t) =
  if count = 0 then t
  else
    let fresh = Array.init count (fun _ -> Var (ref (Free level))) in
    let rec copy t = match resolve t with Bound i -> fresh.(i) | Con (c, ts) -> Con (c, List.map copy ts) | t -> t in
    copy t

let rec size t = match resolve t with Con (_, ts) -> List.fold_left (fun n t -> n + size t) 1 ts | _ -> 1
