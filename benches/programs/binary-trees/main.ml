type tree = Leaf | Node of tree * tree

let rec make = function 0 -> Node (Leaf, Leaf) | depth -> Node (make (depth - 1), make (depth - 1))
let rec count = function Leaf -> 0 | Node (left, right) -> 1 + count left + count right
let rec power = function 0 -> 1 | n -> 2 * power (n - 1)

let () =
  let deepest = 18 in
  let lasting = make deepest in
  let rec repeat n depth sum = if n = 0 then sum else repeat (n - 1) depth (sum + count (make depth)) in
  let rec from depth =
    if depth <= deepest then (Printf.printf "%d\n" (repeat (power (deepest - depth + 4)) depth 0); from (depth + 2))
  in
  from 4;
  Printf.printf "%d\n" (count lasting)
