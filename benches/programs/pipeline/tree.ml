module type ORDERED = sig type t val compare : t -> t -> int end

module type MAP = sig
  type key
  type 'a map
  val empty : 'a map
  val insert : 'a map -> key -> 'a -> 'a map
  val find : 'a map -> key -> 'a option
  val fold : (key -> 'a -> 'b -> 'b) -> 'b -> 'a map -> 'b
  val all : (key * 'a -> bool) -> 'a map -> bool
  val union_with : ('a -> 'a -> 'a) -> 'a map -> 'a map -> 'a map
end

module RedBlack (Key : ORDERED) : MAP with type key = Key.t = struct
  type key = Key.t
  type colour = Red | Black
  type 'a map = Leaf | Node of colour * 'a map * (key * 'a) * 'a map
  let empty = Leaf

  let balance colour left entry right =
    match colour, left, entry, right with
    | Black, Node (Red, Node (Red, a, x, b), y, c), z, d
    | Black, Node (Red, a, x, Node (Red, b, y, c)), z, d
    | Black, a, x, Node (Red, Node (Red, b, y, c), z, d)
    | Black, a, x, Node (Red, b, y, Node (Red, c, z, d)) -> Node (Red, Node (Black, a, x, b), y, Node (Black, c, z, d))
    | _ -> Node (colour, left, entry, right)

  let insert map key value =
    let rec into = function
      | Leaf -> Node (Red, Leaf, (key, value), Leaf)
      | Node (colour, left, ((here, _) as entry), right) ->
          let order = Key.compare key here in
          if order < 0 then balance colour (into left) entry right
          else if order > 0 then balance colour left entry (into right)
          else Node (colour, left, (key, value), right)
    in
    match into map with Node (_, left, entry, right) -> Node (Black, left, entry, right) | Leaf -> Leaf

  let rec find map key =
    match map with
    | Leaf -> None
    | Node (_, left, (here, value), right) ->
        let order = Key.compare key here in
        if order < 0 then find left key else if order > 0 then find right key else Some value

  let rec fold f result = function
    | Leaf -> result
    | Node (_, left, (key, value), right) -> fold f (f key value (fold f result left)) right

  let rec all test = function
    | Leaf -> true
    | Node (_, left, entry, right) -> test entry && all test left && all test right

  let union_with combine first second =
    fold (fun key y map -> insert map key (match find map key with Some x -> combine x y | None -> y)) first second
end

module SetOf (Map : MAP) = struct
  type set = unit Map.map
  let empty : set = Map.empty
  let member (set : set) x = Option.is_some (Map.find set x)
  let add set x = if member set x then set else Map.insert set x ()
  let fold f start (set : set) = Map.fold (fun x () result -> f x result) start set
  let union first second = fold (fun x set -> add set x) first second
  let filter test set = fold (fun x kept -> if test x then add kept x else kept) empty set
  let subset (small : set) large = Map.all (fun (x, ()) -> member large x) small
  let size set = fold (fun _ n -> n + 1) 0 set
end

module IntMap = RedBlack (Int)
module StringMap = RedBlack (String)
module IntSet = SetOf (IntMap)
