let rec upto from last = if from > last then [] else from :: upto (from + 1) last
let rec number i = function [] -> [] | x :: xs -> let pair = i, x in pair :: number (i + 1) xs
let rec sum = function [] -> 0 | (i, x) :: rest -> (i mod 1000 * x + sum rest) mod 1000003

let rec ackermann m n =
  if m = 0 then n + 1 else if n = 0 then ackermann (m - 1) 1 else ackermann (m - 1) (ackermann m (n - 1))

let () =
  let rec loop n total = if n = 0 then total else loop (n - 1) (total + sum (number n (upto 1 500000))) in
  Printf.printf "%d %d\n" (loop 10 0) (ackermann 3 10)
