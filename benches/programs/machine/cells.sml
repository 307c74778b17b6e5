(* The machine's heap of pairs, with a mark-and-sweep collector. An odd value is a number, 0 is nil, and any other even
   value is twice the index of a pair. *)
structure Cells =
struct
  exception Full
  type heap = {heads : int array, tails : int array, marks : bool array, free : int ref, collections : int ref}

  fun sweep ({tails, marks, free, ...} : heap) =
    let val i = ref (Array.length marks - 1)
    in
      free := 0;
      while !i > 0 do
        ( if Array.sub (marks, !i) then Array.update (marks, !i, false) else (Array.update (tails, !i, !free); free := !i)
        ; i := !i - 1)
    end

  fun new size =
    let
      val heap = {heads = Array.array (size, 0), tails = Array.array (size, 0), marks = Array.array (size, false), free = ref 0, collections = ref 0}
    in
      sweep heap; heap
    end

  fun isPair value = value <> 0 andalso Int.rem (value, 2) = 0

  fun mark (heap as {heads, tails, marks, ...} : heap) value =
    let val next = ref value
    in
      while isPair (!next) andalso not (Array.sub (marks, Int.quot (!next, 2))) do
        let val i = Int.quot (!next, 2)
        in Array.update (marks, i, true); mark heap (Array.sub (heads, i)); next := Array.sub (tails, i) end
    end

  (* `roots` applies a function to each root. *)
  fun collect (heap : heap, roots) = (#collections heap := !(#collections heap) + 1; roots (mark heap); sweep heap)

  fun pair ({heads, tails, free, ...} : heap, head, tail) =
    case !free of
      0 => raise Full
    | i => (free := Array.sub (tails, i); Array.update (heads, i, head); Array.update (tails, i, tail); 2 * i)
end
