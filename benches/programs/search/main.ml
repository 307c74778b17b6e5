exception Stuck

let queens size =
  let rec check column distance = function
    | [] -> ()
    | other :: rest ->
        if other = column || abs (other - column) = distance then raise Stuck else check column (distance + 1) rest
  in
  let rec place row column board =
    if row = size then board
    else if column = size then raise Stuck
    else try check column 1 board; place (row + 1) 0 (column :: board) with Stuck -> place row (column + 1) board
  in
  place 0 0 []

let rec assume (literal : int) = function
  | [] -> []
  | clause :: rest ->
      if List.exists (fun l -> l = literal) clause then assume literal rest
      else
        match List.filter (fun l -> l <> -literal) clause with
        | [] -> raise Stuck
        | shorter -> shorter :: assume literal rest

let rec solve clauses chosen =
  match clauses with
  | [] -> chosen
  | first :: _ ->
      let attempt literal = solve (assume literal clauses) (literal :: chosen) in
      match List.find_opt (function [_] -> true | _ -> false) clauses with
      | Some forced -> attempt (List.hd forced)
      | None -> try attempt (List.hd first) with Stuck -> attempt (- (List.hd first))

let literal _ = let variable = 1 + Rand.below 40 in if Rand.below 2 = 0 then variable else -variable

let () =
  let attempt () = try List.length (solve (List.init 170 (fun _ -> List.init 3 literal)) []) with Stuck -> 0 in
  let rec loop n sum = if n = 0 then sum else loop (n - 1) (sum + attempt ()) in
  print_endline (String.concat " " (List.map string_of_int (queens 24)));
  Printf.printf "%d\n" (loop 120 0)
