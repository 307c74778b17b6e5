let programs =
  [ "((rec fib n (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) 14)"
  ; "((rec tak x (fn y (fn z (if (< y x) (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y)) z)))) 9 5 2)"
  ; "((fn two ((fn three (two three two (fn n (+ n 1)) 0)) (fn f (fn x (f (f (f x))))))) (fn f (fn x (f (f x)))))" ]

let () =
  let rec loop n sum = if n = 0 then sum else loop (n - 1) (List.fold_left (fun s p -> s + Compile.run p) sum programs) in
  Printf.printf "%d\n" (loop 8000 0)
