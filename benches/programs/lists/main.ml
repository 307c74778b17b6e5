let rec merge less xs ys =
  match xs, ys with
  | [], _ -> ys
  | _, [] -> xs
  | x :: xs', y :: ys' -> if less y x then y :: merge less xs ys' else x :: merge less xs' ys

let sort less xs =
  let rec pairs = function a :: b :: rest -> merge less a b :: pairs rest | runs -> runs in
  let rec all = function [] -> [] | [run] -> run | runs -> all (pairs runs) in
  all (List.map (fun x -> [x]) xs)

let round seed =
  let xs = List.init 1000 (fun i -> (i * 7919 + seed) mod 1009) in
  let squares = List.map (fun x -> x * x) (List.filter (fun x -> x mod 3 <> 0) xs) in
  let small, large = List.partition (fun x -> x < 250000) squares in
  let pairs = List.combine xs (List.rev xs) in
  let sorted = sort (fun (a : int) b -> a < b) (large @ small) in
  let spread = List.concat (List.map (fun (a, b) -> [a; b; a + b]) pairs) in
  List.fold_left (fun sum x -> (sum * 31 + x) mod 1000003) 0 sorted + List.fold_right (+) spread 0
  + (if List.exists (fun ((a : int), b) -> a = b) pairs then 1 else 0)

let () =
  let rec loop i sum = if i = 8000 then sum else loop (i + 1) ((sum + round i) mod 1000003) in
  Printf.printf "%d\n" (loop 0 0)
