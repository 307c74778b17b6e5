type 'a heap = Empty | Node of int * 'a * 'a heap list

let meld a b =
  match a, b with
  | Empty, _ -> b
  | _, Empty -> a
  | Node (p, x, xs), Node (q, y, ys) -> if p <= q then Node (p, x, b :: xs) else Node (q, y, a :: ys)

let rec meld_all = function [] -> Empty | [a] -> a | a :: b :: rest -> meld (meld a b) (meld_all rest)
let insert heap priority x = meld (Node (priority, x, [])) heap
let pop = function Empty -> None | Node (priority, x, children) -> Some (priority, x, meld_all children)
