(* Sharing and `where type` between a parameter's substructures, which the result exports again. *)
signature ORDERED = sig type t val less : t * t -> bool end
signature SORTER = sig structure Key : ORDERED val sort : Key.t list -> Key.t list end
functor Sorter (Key : ORDERED) :> SORTER where type Key.t = Key.t = struct
  structure Key = Key
  fun insert (x, []) = [x] | insert (x, y :: rest) = if Key.less (x, y) then x :: y :: rest else y :: insert (x, rest)
  val sort = foldl insert []
end
functor Reversed (Key : ORDERED) : ORDERED = struct open Key fun less (a, b) = Key.less (b, a) end
functor Ends (structure Up : SORTER and Down : SORTER sharing Up.Key = Down.Key) = struct
  local structure Again = Sorter (Reversed (Down.Key)) in
    fun ends items = (hd (Up.sort items), hd (Down.sort items), hd (Again.sort items))
  end
  structure Inner = let structure Hidden = Up in struct structure Key = Hidden.Key end end
end
structure Reals = struct type t = real val less = Real.< end
structure E = Ends (structure Up = Sorter (Reals) structure Down = Sorter (Reversed (Reals)))
val (a, b, c) = E.ends [2.5, 0.5, 7.5]
val () = print (String.concatWith " " (map Real.toString [a, b, c]) ^ " " ^ Bool.toString (E.Inner.Key.less (a, b)) ^ "\n")
