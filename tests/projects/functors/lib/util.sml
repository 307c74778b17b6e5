(* Printing, and a fixity that later files use. *)
infix 1 |>
fun x |> f = f x

structure Show =
struct
  val int = Int.toString
  val real = Real.fmt (StringCvt.FIX (SOME 1))
  fun line parts = print (String.concatWith " " parts ^ "\n")
end
