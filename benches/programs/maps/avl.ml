module Make (Key : sig type t val compare : t -> t -> int end) : sig
  type 'a map
  val empty : 'a map
  val insert : 'a map -> Key.t -> 'a -> 'a map
  val remove : 'a map -> Key.t -> 'a map
  val find : 'a map -> Key.t -> 'a option
  val fold : (Key.t -> 'a -> 'b -> 'b) -> 'b -> 'a map -> 'b
end = struct
  type 'a map = Empty | Node of 'a map * Key.t * 'a * 'a map * int
  let empty = Empty
  let height = function Empty -> 0 | Node (_, _, _, _, h) -> h
  let node l k v r = Node (l, k, v, r, 1 + Int.max (height l) (height r))

  let balance l k v r =
    if height l > height r + 1 then
      match l with
      | Node (ll, lk, lv, (Node (a, mk, mv, b, h) as lr), _) ->
          if h > height ll then node (node ll lk lv a) mk mv (node b k v r) else node ll lk lv (node lr k v r)
      | Node (ll, lk, lv, Empty, _) -> node ll lk lv (node Empty k v r)
      | Empty -> Empty
    else if height r > height l + 1 then
      match r with
      | Node ((Node (a, mk, mv, b, h) as rl), rk, rv, rr, _) ->
          if h > height rr then node (node l k v a) mk mv (node b rk rv rr) else node (node l k v rl) rk rv rr
      | Node (Empty, rk, rv, rr, _) -> node (node l k v Empty) rk rv rr
      | Empty -> Empty
    else node l k v r

  let rec insert map key value =
    match map with
    | Empty -> Node (Empty, key, value, Empty, 1)
    | Node (l, k, v, r, h) ->
        let order = Key.compare key k in
        if order < 0 then balance (insert l key value) k v r
        else if order > 0 then balance l k v (insert r key value)
        else Node (l, key, value, r, h)

  let rec take_least l k v r =
    match l with
    | Empty -> k, v, r
    | Node (ll, lk, lv, lr, _) -> let key, value, l = take_least ll lk lv lr in key, value, balance l k v r

  let rec remove map key =
    match map with
    | Empty -> Empty
    | Node (l, k, v, r, _) ->
        let order = Key.compare key k in
        if order < 0 then balance (remove l key) k v r
        else if order > 0 then balance l k v (remove r key)
        else match r with
          | Empty -> l
          | Node (rl, rk, rv, rr, _) -> let k, v, r = take_least rl rk rv rr in balance l k v r

  let rec find map key =
    match map with
    | Empty -> None
    | Node (l, k, v, r, _) ->
        let order = Key.compare key k in
        if order < 0 then find l key else if order > 0 then find r key else Some v

  let rec fold f sum = function Empty -> sum | Node (l, k, v, r, _) -> fold f (f k v (fold f sum l)) r
end
