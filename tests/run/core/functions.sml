(* A tuple may be passed whole or field by field, whichever way the function takes it. *)
fun show ns = print (String.concatWith " " (map Int.toString ns) ^ "\n")
val hide = fn f => hd (rev [f, f])

fun two (a, b) = a - b
fun whole p = #1 (p : int * int) * #2 p
fun five (a, b, c, d, e) = a + 2 * b + 3 * c + 4 * d + 5 * e
fun eight (a, b, c, d, e, f, g, h) = five (a, b, c, d, e) - five (d, e, f, g, h)
fun eleven (a, b, c, d, e, f, g, h, i, j, k) = eight (a, b, c, d, e, f, g, h) + 100 * i + 1000 * j + 10000 * k
val (p2, p5, p8) = hide ((7, 3), (1, 2, 3, 4, 5), (1, 2, 3, 4, 5, 6, 7, 9))
val () = show [two p2, hide two p2, hide two (7, 3), whole (7, 3), hide whole (7, 3), hide whole p2]
val () = show [five p5, hide five p5, hide five (1, 2, 3, 4, 5), hide #4 (1, 2, 3, 4, 5)]
val () = show [eight p8, hide eight p8, hide eight (1, 2, 3, 4, 5, 6, 7, 9), hide eleven (1, 2, 3, 4, 5, 6, 7, 9, 1, 2, 3)]

fun mixed (a, b) c {x, y} () = a + 10 * b + 100 * c + 1000 * x + 10000 * y
val partial = mixed (1, 2) 3
val () = show [mixed (1, 2) 3 {y = 5, x = 4} (), partial {x = 4, y = 5} (), hide mixed p2 0 {x = 0, y = 1} ()]
fun compose f g = fn x => f (g x)
fun twice f = compose f f
val () = show [twice twice twice (fn n => n + 1) 0, twice (fn n => 3 * n) 2]

fun parity start =
  let
    fun even 0 steps = steps + start | even n steps = odd (n - 1) (steps + 1)
    and odd 0 steps = ~steps - start | odd n steps = even (n - 1) (steps + 1)
    val rec count = fn [] => 0 | f :: fs => f 3 0 + count fs
    val again = even
  in [again 10 0, odd 10 0, count [even, odd, even]] end
val () = show (parity 100)

(* Operators are values too. *)
val () = show [foldl op + 0 [1, 2, 3], hd (map ~ [4]), length (foldr op :: [] [1, 2]), ! (hd (map ref [5]))]
val () = show (map (fn f => f (7, 2)) [op div, op mod, op *, Int.quot, #1, #2])
val () = show (map (#1 o !) (map ref [(1, 2), (3, 4)]) @ map (#2 o valOf) (map SOME [(1, 2), (3, 4)]))
val () = show (map (fn f => if f ("a", "b") then 1 else 0) [op <, op <=, op >, op >=, op =, op <>])

fun counter () = let val n = ref 0 in fn () => (n := !n + 1; !n) end
val (c1, c2) = (counter (), counter ())
val () = show [c1 (), c1 (), c2 (), c1 ()]
fun closures n = let val i = ref 0 val fs = ref []
                 in while !i < n do (let val j = !i in fs := (fn () => j) :: !fs end; i := !i + 1); !fs end
val () = show (map (fn f => f ()) (closures 4))
