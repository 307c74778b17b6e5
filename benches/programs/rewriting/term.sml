(* First-order terms, and rewriting to normal form from the inside out. *)
structure Term =
struct
  datatype term = Var of int | App of string * term list

  fun lookup (_, []) = NONE
    | lookup (x : int, (y, t) :: rest) = if x = y then SOME t else lookup (x, rest)

  fun match (Var x, t, bound) =
        (case lookup (x, bound) of
           NONE => SOME ((x, t) :: bound)
         | SOME earlier => if earlier = t then SOME bound else NONE)
    | match (App (f, ps), App (g, ts), bound) = if f = g then matchAll (ps, ts, bound) else NONE
    | match _ = NONE
  and matchAll (p :: ps, t :: ts, bound) =
        (case match (p, t, bound) of SOME bound => matchAll (ps, ts, bound) | NONE => NONE)
    | matchAll (_, _, bound) = SOME bound

  fun normalise rules =
    let
      fun build bound (t as Var x) = getOpt (lookup (x, bound), t)
        | build bound (App (f, ts)) = reduce (App (f, map (build bound) ts), rules)
      and reduce (t, []) = t
        | reduce (t, (left, right) :: rest) =
            case match (left, t, []) of SOME bound => build bound right | NONE => reduce (t, rest)
    in
      build []
    end

  fun size (Var _) = 1
    | size (App (_, ts)) = foldl (fn (t, n) => n + size t) 1 ts
end
