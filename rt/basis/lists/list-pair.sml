(* Two lists, walked in step. *)
signature LIST_PAIR =
sig
  exception UnequalLengths

  val zip : 'a list * 'b list -> ('a * 'b) list
  val zipEq : 'a list * 'b list -> ('a * 'b) list
  val unzip : ('a * 'b) list -> 'a list * 'b list
  val app : ('a * 'b -> unit) -> 'a list * 'b list -> unit
  val appEq : ('a * 'b -> unit) -> 'a list * 'b list -> unit
  val map : ('a * 'b -> 'c) -> 'a list * 'b list -> 'c list
  val mapEq : ('a * 'b -> 'c) -> 'a list * 'b list -> 'c list
  val foldl : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val foldr : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val foldlEq : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val foldrEq : ('a * 'b * 'c -> 'c) -> 'c -> 'a list * 'b list -> 'c
  val all : ('a * 'b -> bool) -> 'a list * 'b list -> bool
  val exists : ('a * 'b -> bool) -> 'a list * 'b list -> bool
  val allEq : ('a * 'b -> bool) -> 'a list * 'b list -> bool
end

structure ListPair : LIST_PAIR =
struct
  exception UnequalLengths

  (* What a walk does with the two remainders, once either is empty. *)
  fun lenient (_, _) = ()
  fun strict ([], []) = ()
    | strict _ = raise UnequalLengths

  fun mapWith (finish, f, left, right) =
    let
      fun loop (x :: xs, y :: ys) = f (x, y) :: loop (xs, ys)
        | loop (xs, ys) = (finish (xs, ys); [])
    in
      loop (left, right)
    end

  fun foldlWith (finish, f, init, left, right) =
    let
      fun loop (x :: xs, y :: ys, acc) = loop (xs, ys, f (x, y, acc))
        | loop (xs, ys, acc) = (finish (xs, ys); acc)
    in
      loop (left, right, init)
    end

  fun foldrWith (finish, f, init, left, right) =
    let
      fun loop (x :: xs, y :: ys) = f (x, y, loop (xs, ys))
        | loop (xs, ys) = (finish (xs, ys); init)
    in
      loop (left, right)
    end

  fun allWith (finish, test, left, right) =
    let
      fun loop (x :: xs, y :: ys) = test (x, y) andalso loop (xs, ys)
        | loop (xs, ys) = finish (xs, ys)
    in
      loop (left, right)
    end

  fun map f (xs, ys) = mapWith (lenient, f, xs, ys)
  fun mapEq f (xs, ys) = mapWith (strict, f, xs, ys)
  fun foldl f init (xs, ys) = foldlWith (lenient, f, init, xs, ys)
  fun foldlEq f init (xs, ys) = foldlWith (strict, f, init, xs, ys)
  fun foldr f init (xs, ys) = foldrWith (lenient, f, init, xs, ys)
  fun foldrEq f init (xs, ys) = foldrWith (strict, f, init, xs, ys)
  fun app f (xs, ys) = foldl (fn (x, y, ()) => f (x, y)) () (xs, ys)
  fun appEq f (xs, ys) = foldlEq (fn (x, y, ()) => f (x, y)) () (xs, ys)
  fun zip (xs, ys) = map (fn pair => pair) (xs, ys)
  fun zipEq (xs, ys) = mapEq (fn pair => pair) (xs, ys)
  fun unzip pairs = (List.map (fn (x, _) => x) pairs, List.map (fn (_, y) => y) pairs)
  fun all test (xs, ys) = allWith (fn _ => true, test, xs, ys)
  fun allEq test (xs, ys) = allWith (fn (xs, ys) => null xs andalso null ys, test, xs, ys)
  fun exists test (xs, ys) = not (all (fn pair => not (test pair)) (xs, ys))
end
