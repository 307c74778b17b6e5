(* The twin of curried.eml in plain Standard ML. *)
datatype Exp = Num of int | Var of int | Neg of Exp | Add of Exp * Exp | Mul of Exp * Exp | If of Exp * Exp * Exp

fun eval (Num n) _ _ = n
  | eval (Var slot) env _ = Vector.sub (env, slot)
  | eval (Neg a) env limit = limit - eval a env limit
  | eval (Add (a, b)) env limit = Int.min (eval a env limit + eval b env limit, limit)
  | eval (Mul (a, b)) env limit = Int.min (eval a env limit * eval b env limit, limit)
  | eval (If (test, yes, no)) env limit = if eval test env limit > 9 then eval yes env limit else eval no env limit

fun estimate (Num n) _ = real n
  | estimate (Var _) x = x
  | estimate (Neg a) x = ~ (estimate a x)
  | estimate (Add (a, b)) x = estimate a x + estimate b x
  | estimate (Mul (a, b)) x = 0.125 * estimate a x * estimate b (0.5 * x)
  | estimate (If (_, yes, no)) x = if x > 1.0 then estimate yes x else estimate no x

fun build (0, n) : Exp = if n mod 2 = 0 then Num (n mod 7) else Var (n mod 3)
  | build (depth, n) =
      case n mod 6 of
        0 => Neg (build (depth - 1, n + 1))
      | 1 => If (build (depth div 2, n + 2), build (depth - 1, n + 3), build (depth - 1, n + 4))
      | 2 => Mul (build (depth - 1, n + 1), build (depth - 1, n + 2))
      | _ => Add (build (depth - 1, n + 2), build (depth - 1, n + 5))

val exp = build (8, 3)

fun rounds (0, sum, size) = (sum, size)
  | rounds (n, sum, size) =
      rounds (n - 1, (sum + eval exp (Vector.fromList [n mod 5, n mod 3, 1]) (1000 + n mod 9)) mod 1000003,
              size + estimate exp (real (n mod 4)) / 1024.0)

val (sum, size) = rounds (250000, 0, 0.0)
val () = print (Int.toString sum ^ " " ^ Int.toString (round size) ^ "\n")
