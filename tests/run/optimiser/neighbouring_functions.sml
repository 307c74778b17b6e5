(* A function whose result is applied at once, but which is not worth copying, leaves its neighbours as they were. *)
fun show n = print (Int.toString n ^ "\n")
val table = Array.array (1, show)

fun run n =
  let
    fun twice x = x + x
    fun scaled x = x * n
    fun choose 0 f = f
      | choose k _ = (Array.sub (table, 0) k; choose (k - 1) scaled) handle _ => scaled
  in
    choose (twice n) scaled 10
  end

val () = Array.update (table, 0, show o ~)
val () = app (show o run) [1, 2]
