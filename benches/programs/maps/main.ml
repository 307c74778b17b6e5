module Ints = Avl.Make (Int)
module Points = Avl.Make (struct
  type t = int * int
  let compare (a, b) (c, d) = match Int.compare a c with 0 -> Int.compare b d | order -> order
end)

let rec toggle n map =
  if n = 0 then map
  else
    let key = Rand.below 40000 in
    toggle (n - 1) (if Option.is_some (Ints.find map key) then Ints.remove map key else Ints.insert map key n)

let rec wander n x y visits =
  if n = 0 then visits
  else
    let visits = Points.insert visits (x, y) (1 + Option.value (Points.find visits (x, y)) ~default:0) in
    let dx = Rand.below 3 - 1 in
    let dy = Rand.below 3 - 1 in
    wander (n - 1) (x + dx) (y + dy) visits

let () =
  Printf.printf "%d\n" (Ints.fold (fun k v sum -> sum + k + v) 0 (toggle 1000000 Ints.empty));
  Printf.printf "%d\n" (Points.fold (fun _ n sum -> sum + n * n) 0 (wander 600000 0 0 Points.empty))
