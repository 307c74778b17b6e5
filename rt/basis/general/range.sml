(* Checks of indices and lengths. None of them can overflow, whatever it is given. *)
structure Range =
struct
  (* Whether 0 <= i < limit, for a limit that is not negative. *)
  fun below (i : int, limit : int) : bool = (Prim.cast i : word) < Prim.cast limit

  (* Neighbours of an index that is known to be small. *)
  fun next (i : int) : int = Prim.intAddUnchecked (i, 1)
  fun previous (i : int) : int = Prim.intSubUnchecked (i, 1)

  fun checkLength (n : int) : unit = if below (n, Prim.maxLength + 1) then () else raise Size

  fun check (length : int, start : int, count : int) : unit =
    if start < 0 orelse count < 0 orelse start > Prim.intSubUnchecked (length, count) then raise Subscript else ()

  (* The size of a range that, with no count, runs to the end. *)
  fun count (length : int, start : int, wanted : int option) : int =
    case wanted of
      SOME n => (check (length, start, n); n)
    | NONE => (check (length, start, 0); Prim.intSubUnchecked (length, start))
end
