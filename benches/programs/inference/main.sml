(* Hindley-Milner inference on a program whose types double with each definition. *)
open Types

datatype exp = Name of int | Fn of int * exp | Apply of exp * exp | Pair of exp * exp | Let of int * exp * exp

fun infer (level, scope, exp) =
  case exp of
    Name x => instantiate (level, #2 (valOf (List.find (fn (y, _) => x = y) scope)))
  | Fn (x, body) =>
      let val t = Var (ref (Free level)) in Con ("->", [t, infer (level, (x, (0, t)) :: scope, body)]) end
  | Apply (f, x) =>
      let val result = Var (ref (Free level))
      in unify (infer (level, scope, f), Con ("->", [infer (level, scope, x), result])); result end
  | Pair (a, b) => Con ("*", [infer (level, scope, a), infer (level, scope, b)])
  | Let (x, value, body) => infer (level, (x, generalise (level, infer (level + 1, scope, value))) :: scope, body)

val twice = Fn (~1, Fn (~2, Apply (Name ~1, Apply (Name ~1, Name ~2))))

fun definitions (i, last) =
  if i > last then Name last
  else
    let val same = Apply (Apply (twice, Fn (~3, Name ~3)), Name (i - 1))
    in Let (i, Fn (~4, Pair (Apply (same, Name ~4), Name (i - 1))), definitions (i + 1, last)) end

fun main () =
  let
    fun check n = size (infer (0, [], Let (0, twice, definitions (1, 4 + n mod 8))))
    fun loop (n, sum) = if n = 0 then sum else loop (n - 1, sum + check n)
  in
    print (Int.toString (loop (600, 0)) ^ "\n")
  end
val () = main ()
