(* Finite maps as red-black trees, and sets on top of them. *)
signature ORDERED = sig type t val compare : t * t -> order end

signature MAP =
sig
  type key
  type 'a map
  val empty : 'a map
  val insert : 'a map * key * 'a -> 'a map
  val find : 'a map * key -> 'a option
  val fold : (key * 'a * 'b -> 'b) -> 'b -> 'a map -> 'b
  val all : (key * 'a -> bool) -> 'a map -> bool
  val unionWith : ('a * 'a -> 'a) -> 'a map * 'a map -> 'a map
end

functor RedBlack (Key : ORDERED) :> MAP where type key = Key.t =
struct
  type key = Key.t
  datatype colour = Red | Black
  datatype 'a map = Leaf | Node of colour * 'a map * (key * 'a) * 'a map
  val empty = Leaf

  fun rotated (a, x, b, y, c, z, d) = Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))
  fun balance (Black, Node (Red, Node (Red, a, x, b), y, c), z, d) = rotated (a, x, b, y, c, z, d)
    | balance (Black, Node (Red, a, x, Node (Red, b, y, c)), z, d) = rotated (a, x, b, y, c, z, d)
    | balance (Black, a, x, Node (Red, Node (Red, b, y, c), z, d)) = rotated (a, x, b, y, c, z, d)
    | balance (Black, a, x, Node (Red, b, y, Node (Red, c, z, d))) = rotated (a, x, b, y, c, z, d)
    | balance (colour, left, entry, right) = Node (colour, left, entry, right)

  fun insert (map, key, value) =
    let
      fun into Leaf = Node (Red, Leaf, (key, value), Leaf)
        | into (Node (colour, left, entry as (here, _), right)) =
            case Key.compare (key, here) of
              LESS => balance (colour, into left, entry, right)
            | GREATER => balance (colour, left, entry, into right)
            | EQUAL => Node (colour, left, (key, value), right)
    in
      case into map of Node (_, left, entry, right) => Node (Black, left, entry, right) | Leaf => Leaf
    end

  fun find (Leaf, _) = NONE
    | find (Node (_, left, (here, value), right), key) =
        case Key.compare (key, here) of LESS => find (left, key) | GREATER => find (right, key) | EQUAL => SOME value

  fun fold _ result Leaf = result
    | fold f result (Node (_, left, (key, value), right)) = fold f (f (key, value, fold f result left)) right

  fun all _ Leaf = true
    | all test (Node (_, left, entry, right)) = test entry andalso all test left andalso all test right

  fun unionWith combine (first, second) =
    fold (fn (key, y, map) => insert (map, key, case find (map, key) of SOME x => combine (x, y) | NONE => y)) first second
end

functor SetOf (Map : MAP) =
struct
  type set = unit Map.map
  val empty : set = Map.empty
  fun member (set : set, x) = isSome (Map.find (set, x))
  fun add (set, x) = if member (set, x) then set else Map.insert (set, x, ())
  fun fold f start (set : set) = Map.fold (fn (x, (), result) => f (x, result)) start set
  fun union (first, second) = fold (fn (x, set) => add (set, x)) first second
  fun filter test set = fold (fn (x, kept) => if test x then add (kept, x) else kept) empty set
  fun subset (small : set, large) = Map.all (fn (x, ()) => member (large, x)) small
  fun size set = fold (fn (_, n) => n + 1) 0 set
end

structure IntMap = RedBlack (struct type t = int val compare = Int.compare end)
structure StringMap = RedBlack (struct type t = string val compare = String.compare end)
structure IntSet = SetOf (IntMap)
