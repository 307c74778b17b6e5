(* What the extensions would read differently keeps its meaning in a Standard ML file. *)
(*) this opens a block,
    which ends here *)
fun class extend = extend + 1
val {abstract, sealed} = {abstract = 1, sealed = 2}
val resend = class abstract + sealed
fun both 1_ = "one" | both _ _ = "other"
val b1 = 7
fun second _ x = x
fun ignoring _import = import
infix 5 :# *#
fun a :# b = a + b
fun a *# b = a * b
val () = print (String.concatWith " " (both 1 2 :: map Int.toString [resend, second 0b1, ignoring 1 2, 1 :# 2 *# 3]))
val () = print (" " ^ Int.toString (foldl (op *) 1 [2, 3]) ^ "\n")
