(* A closure-heavy interpreter: each program is parsed, compiled and run many times. *)
val programs =
  [ "((rec fib n (if (< n 2) n (+ (fib (- n 1)) (fib (- n 2))))) 14)"
  , "((rec tak x (fn y (fn z (if (< y x) (tak (tak (- x 1) y z) (tak (- y 1) z x) (tak (- z 1) x y)) z)))) 9 5 2)"
  , "((fn two ((fn three (two three two (fn n (+ n 1)) 0)) (fn f (fn x (f (f (f x))))))) (fn f (fn x (f (f x)))))" ]

fun main () =
  let fun loop (n, sum) = if n = 0 then sum else loop (n - 1, foldl (fn (p, s) => s + Compile.run p) sum programs)
  in print (Int.toString (loop (8000, 0)) ^ "\n") end
val () = main ()
