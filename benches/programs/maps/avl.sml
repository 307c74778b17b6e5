(* Persistent maps as height-balanced trees. *)
functor Avl (Key : sig type t val compare : t * t -> order end) :>
sig
  type 'a map
  val empty : 'a map
  val insert : 'a map * Key.t * 'a -> 'a map
  val remove : 'a map * Key.t -> 'a map
  val find : 'a map * Key.t -> 'a option
  val fold : (Key.t * 'a * 'b -> 'b) -> 'b -> 'a map -> 'b
end =
struct
  datatype 'a map = Empty | Node of 'a map * Key.t * 'a * 'a map * int
  val empty = Empty

  fun height Empty = 0
    | height (Node (_, _, _, _, h)) = h

  fun node (l, k, v, r) = Node (l, k, v, r, 1 + Int.max (height l, height r))

  fun balance (l, k, v, r) =
    if height l > height r + 1 then
      case l of
        Node (ll, lk, lv, lr as Node (a, mk, mv, b, h), _) =>
          if h > height ll then node (node (ll, lk, lv, a), mk, mv, node (b, k, v, r))
          else node (ll, lk, lv, node (lr, k, v, r))
      | Node (ll, lk, lv, Empty, _) => node (ll, lk, lv, node (Empty, k, v, r))
      | Empty => Empty
    else if height r > height l + 1 then
      case r of
        Node (rl as Node (a, mk, mv, b, h), rk, rv, rr, _) =>
          if h > height rr then node (node (l, k, v, a), mk, mv, node (b, rk, rv, rr))
          else node (node (l, k, v, rl), rk, rv, rr)
      | Node (Empty, rk, rv, rr, _) => node (node (l, k, v, Empty), rk, rv, rr)
      | Empty => Empty
    else node (l, k, v, r)

  fun insert (Empty, key, value) = Node (Empty, key, value, Empty, 1)
    | insert (Node (l, k, v, r, h), key, value) =
        case Key.compare (key, k) of
          LESS => balance (insert (l, key, value), k, v, r)
        | GREATER => balance (l, k, v, insert (r, key, value))
        | EQUAL => Node (l, key, value, r, h)

  fun takeLeast (Empty, k, v, r) = (k, v, r)
    | takeLeast (Node (ll, lk, lv, lr, _), k, v, r) =
        let val (key, value, l) = takeLeast (ll, lk, lv, lr) in (key, value, balance (l, k, v, r)) end

  fun remove (Empty, _) = Empty
    | remove (Node (l, k, v, r, _), key) =
        case (Key.compare (key, k), r) of
          (LESS, _) => balance (remove (l, key), k, v, r)
        | (GREATER, _) => balance (l, k, v, remove (r, key))
        | (EQUAL, Empty) => l
        | (EQUAL, Node (rl, rk, rv, rr, _)) =>
            let val (k, v, r) = takeLeast (rl, rk, rv, rr) in balance (l, k, v, r) end

  fun find (Empty, _) = NONE
    | find (Node (l, k, v, r, _), key) =
        case Key.compare (key, k) of LESS => find (l, key) | GREATER => find (r, key) | EQUAL => SOME v

  fun fold _ sum Empty = sum
    | fold f sum (Node (l, k, v, r, _)) = fold f (f (k, v, fold f sum l)) r
end
