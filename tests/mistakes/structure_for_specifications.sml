functor Sorter (structure Key : sig type t end) = struct end
structure Ints = struct type t = int end
structure Sorted = Sorter (Ints)
