(* ML and C call each other 200 deep, with roots in every ML frame and collections at every level. *)
(*! env EML_NURSERY=4K *)
(*! stress 13 *)
val throughC = _import "through_c" reentrant : int -> int;
val install = _export "back_in_ml" : (int -> int) -> unit;

fun pad (0, n) = (throughC n handle Div => 0)
  | pad (frames, n) = let val mine = [frames] in pad (frames - 1, n) + hd (rev mine) end

fun level 0 = 0
  | level n =
      let
        val mine = List.tabulate (50, fn i => ref i)
        val below = pad (n mod 50, n - 1)
      in
        (raise Fail "handled on this side") handle Fail _ => foldl (fn (cell, sum) => sum + !cell) below mine
      end

val () = install level
val () = print (Int.toString (level 200) ^ "\n")
