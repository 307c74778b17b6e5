(* A function whose result is applied at once, but which is not worth copying, leaves its neighbours as they were. *)
val table = Array.array (1, fn n => n + 1)

fun run n =
  let
    fun scaled x = x * n
    fun choose (0, f) = f
      | choose (k, f) = choose (k - 1, if k = 2 then scaled else f) handle Div => scaled
  in
    choose (n, Array.sub (table, 0)) 10 + choose (1, scaled) 1
  end

val () = app (fn n => print (Int.toString (run n) ^ "\n")) [0, 1, 3]
