(* Types with mutable variables, their unification, and generalisation by levels. *)
structure Types =
struct
  datatype ty = Var of var ref | Con of string * ty list | Bound of int
  and var = Free of int | Link of ty

  exception Mismatch

  fun resolve (Var (cell as ref (Link t))) = let val t = resolve t in cell := Link t; t end
    | resolve t = t

  fun adjust (cell, level) t =
    case resolve t of
      Var (other as ref (Free l)) => if other = cell then raise Mismatch else other := Free (Int.min (l, level))
    | Con (_, ts) => app (adjust (cell, level)) ts
    | _ => ()

  fun unify (a, b) =
    case (resolve a, resolve b) of
      (Con (c, ts), Con (d, us)) => if c = d then ListPair.app unify (ts, us) else raise Mismatch
    | (Var cell, t as Var other) => if cell = other then () else bind (cell, t)
    | (Var cell, t) => bind (cell, t)
    | (t, Var cell) => bind (cell, t)
    | _ => raise Mismatch
  and bind (cell as ref (Free level), t) = (adjust (cell, level) t; cell := Link t)
    | bind _ = raise Mismatch

  fun generalise (level, t) =
    let
      val count = ref 0
      fun walk t =
        case resolve t of
          Var (cell as ref (Free l)) => if l > level then (cell := Link (Bound (!count)); count := !count + 1) else ()
        | Con (_, ts) => app walk ts
        | _ => ()
    in
      walk t; (!count, t)
    end

  fun instantiate (_, (0, t)) = t
    | instantiate (level, (count, t)) =
        let
          val fresh = Vector.tabulate (count, fn _ => Var (ref (Free level)))
          fun copy t = case resolve t of Bound i => Vector.sub (fresh, i) | Con (c, ts) => Con (c, map copy ts) | t => t
        in
          copy t
        end

  fun size t = case resolve t of Con (_, ts) => foldl (fn (t, n) => n + size t) 1 ts | _ => 1
end
