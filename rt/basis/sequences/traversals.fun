(* The walks that every vector, array and slice offers. Each loop is local, so that a call can be specialised. *)
functor Traversals
  (type 'a elem
   type 'a seq
   val length : 'a seq -> int
   (* Unchecked. *)
   val get : 'a seq * int -> 'a elem) =
struct
  fun foldli (f : int * 'a elem * 'b -> 'b) (init : 'b) (seq : 'a seq) : 'b =
    let
      val n = length seq
      fun loop (i, acc) = if i < n then loop (Range.next i, f (i, get (seq, i), acc)) else acc
    in
      loop (0, init)
    end

  fun foldri (f : int * 'a elem * 'b -> 'b) (init : 'b) (seq : 'a seq) : 'b =
    let
      fun loop (i, acc) = if i < 0 then acc else loop (Range.previous i, f (i, get (seq, i), acc))
    in
      loop (Range.previous (length seq), init)
    end

  fun findi (test : int * 'a elem -> bool) (seq : 'a seq) : (int * 'a elem) option =
    let
      val n = length seq
      fun loop i =
        if i = n then NONE
        else let val x = get (seq, i) in if test (i, x) then SOME (i, x) else loop (Range.next i) end
    in
      loop 0
    end

  fun exists (test : 'a elem -> bool) (seq : 'a seq) : bool =
    let
      val n = length seq
      fun loop i = i < n andalso (test (get (seq, i)) orelse loop (Range.next i))
    in
      loop 0
    end

  fun collate (compare : 'a elem * 'a elem -> order) (left : 'a seq, right : 'a seq) : order =
    let
      fun loop i =
        if i = length left then (if i = length right then EQUAL else LESS)
        else if i = length right then GREATER
        else case compare (get (left, i), get (right, i)) of EQUAL => loop (Range.next i) | unequal => unequal
    in
      loop 0
    end

  fun foldl f init seq = foldli (fn (_, x, acc) => f (x, acc)) init seq
  fun foldr f init seq = foldri (fn (_, x, acc) => f (x, acc)) init seq
  fun appi f seq = foldli (fn (i, x, ()) => f (i, x)) () seq
  fun app f seq = foldli (fn (_, x, ()) => f x) () seq
  fun find test seq = case findi (fn (_, x) => test x) seq of SOME (_, x) => SOME x | NONE => NONE
  fun all test seq = not (exists (fn x => not (test x)) seq)
end
