(* The interpreter of classes.eml, over a closed datatype. *)
structure Language =
struct
  datatype Exp =
    Num of int | Get of int | Set of int * Exp
  | Add of Exp * Exp | Mul of Exp * Exp | Div of Exp * Exp | Mod of Exp * Exp | Less of Exp * Exp
  | Seq of Exp * Exp | If of Exp * Exp * Exp | While of Exp * Exp

  fun eval (Num n, _) = n
    | eval (Get slot, store) = Array.sub (store, slot)
    | eval (Set (slot, value), store) = (Array.update (store, slot, eval (value, store)); 0)
    | eval (Add (a, b), store) = eval (a, store) + eval (b, store)
    | eval (Mul (a, b), store) = eval (a, store) * eval (b, store)
    | eval (Div (a, b), store) = eval (a, store) div eval (b, store)
    | eval (Mod (a, b), store) = eval (a, store) mod eval (b, store)
    | eval (Less (a, b), store) = if eval (a, store) < eval (b, store) then 1 else 0
    | eval (Seq (first, second), store) = (ignore (eval (first, store)); eval (second, store))
    | eval (If (test, yes, no), store) = if eval (test, store) <> 0 then eval (yes, store) else eval (no, store)
    | eval (While (test, body), store) = (while eval (test, store) <> 0 do ignore (eval (body, store)); 0)
end
