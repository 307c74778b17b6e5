open Term

let x, y, z = Var 0, Var 1, Var 2
let zero = App ("zero", [])
let unknown = App ("unknown", [])
let succ a = App ("succ", [a])
let plus a b = App ("plus", [a; b])
let times a b = App ("times", [a; b])
let factorial a = App ("factorial", [a])
let derive a = App ("derive", [a])
let rec number n = if n = 0 then zero else succ (number (n - 1))

let arithmetic =
  [ plus zero x, x; plus (succ x) y, succ (plus x y)
  ; times zero x, zero; times (succ x) y, plus y (times x y)
  ; factorial zero, succ zero; factorial (succ x), times (succ x) (factorial x) ]

let calculus =
  [ derive unknown, succ zero; derive zero, zero; derive (succ x), derive x
  ; derive (plus x y), plus (derive x) (derive y)
  ; derive (times x y), plus (times (derive x) y) (times x (derive y))
  ; plus x zero, x; times x zero, zero; times x (succ zero), x
  ; plus x x, App ("double", [x]); times (plus x y) z, plus (times x z) (times y z) ]
  @ arithmetic

let rec polynomial n = if n = 0 then unknown else times (plus unknown (number n)) (polynomial (n - 1))

let () =
  let round () =
    size (normalise arithmetic (factorial (number 7))) + size (normalise calculus (derive (derive (polynomial 4))))
  in
  let rec loop n sum = if n = 0 then sum else loop (n - 1) (sum + round ()) in
  Printf.printf "%d\n" (loop 500 0)
