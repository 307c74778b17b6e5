(* Lists. Recursion may be as deep as a list is long: the stack is made for it. *)
signature LIST =
sig
  datatype list = datatype list
  exception Empty

  val null : 'a list -> bool
  val length : 'a list -> int
  val @ : 'a list * 'a list -> 'a list
  val hd : 'a list -> 'a
  val tl : 'a list -> 'a list
  val last : 'a list -> 'a
  val getItem : 'a list -> ('a * 'a list) option
  val nth : 'a list * int -> 'a
  val take : 'a list * int -> 'a list
  val drop : 'a list * int -> 'a list
  val rev : 'a list -> 'a list
  val concat : 'a list list -> 'a list
  val revAppend : 'a list * 'a list -> 'a list
  val app : ('a -> unit) -> 'a list -> unit
  val map : ('a -> 'b) -> 'a list -> 'b list
  val mapPartial : ('a -> 'b option) -> 'a list -> 'b list
  val find : ('a -> bool) -> 'a list -> 'a option
  val filter : ('a -> bool) -> 'a list -> 'a list
  val partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  val foldl : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val foldr : ('a * 'b -> 'b) -> 'b -> 'a list -> 'b
  val exists : ('a -> bool) -> 'a list -> bool
  val all : ('a -> bool) -> 'a list -> bool
  val tabulate : int * (int -> 'a) -> 'a list
  val collate : ('a * 'a -> order) -> 'a list * 'a list -> order
end

structure List : LIST =
struct
  datatype list = datatype list
  exception Empty = Empty

  fun null list = case list of [] => true | _ :: _ => false
  fun hd list = case list of x :: _ => x | [] => raise Empty
  fun tl list = case list of _ :: xs => xs | [] => raise Empty
  fun getItem list = case list of x :: xs => SOME (x, xs) | [] => NONE

  fun last [] = raise Empty
    | last [x] = x
    | last (_ :: xs) = last xs

  fun foldl f init list =
    let
      fun loop ([], acc) = acc
        | loop (x :: xs, acc) = loop (xs, f (x, acc))
    in
      loop (list, init)
    end

  fun foldr f init list =
    let
      fun loop [] = init
        | loop (x :: xs) = f (x, loop xs)
    in
      loop list
    end

  fun length list = foldl (fn (_, n) => Range.next n) 0 list

  fun revAppend ([], tail) = tail
    | revAppend (x :: xs, tail) = revAppend (xs, x :: tail)

  fun rev list = revAppend (list, [])

  fun append ([], tail) = tail
    | append ([x], tail) = x :: tail
    | append (x :: y :: rest, tail) = x :: y :: append (rest, tail)

  fun front @ back = if null back then front else append (front, back)

  fun concat lists = foldr (op @) [] lists

  fun drop (list, count) =
    let
      fun loop (xs, 0) = xs
        | loop ([], _) = raise Subscript
        | loop (_ :: xs, n) = loop (xs, Range.previous n)
    in
      if count < 0 then raise Subscript else loop (list, count)
    end

  fun take (list, count) =
    let
      fun loop (_, 0) = []
        | loop ([], _) = raise Subscript
        | loop (x :: xs, n) = x :: loop (xs, Range.previous n)
    in
      if count < 0 then raise Subscript else loop (list, count)
    end

  fun nth (list, i) = case drop (list, i) of x :: _ => x | [] => raise Subscript

  fun app f list =
    let
      fun loop [] = ()
        | loop (x :: xs) = (f x; loop xs)
    in
      loop list
    end

  fun map f list =
    let
      fun loop [] = []
        | loop (x :: xs) = f x :: loop xs
    in
      loop list
    end

  fun mapPartial f list =
    let
      fun loop [] = []
        | loop (x :: xs) = case f x of SOME y => y :: loop xs | NONE => loop xs
    in
      loop list
    end

  fun filter keep list =
    let
      fun loop [] = []
        | loop (x :: xs) = if keep x then x :: loop xs else loop xs
    in
      loop list
    end

  fun partition test list =
    let
      fun loop ([], yes, no) = (rev yes, rev no)
        | loop (x :: xs, yes, no) = if test x then loop (xs, x :: yes, no) else loop (xs, yes, x :: no)
    in
      loop (list, [], [])
    end

  fun find test list =
    let
      fun loop [] = NONE
        | loop (x :: xs) = if test x then SOME x else loop xs
    in
      loop list
    end

  fun exists test list =
    let
      fun loop [] = false
        | loop (x :: xs) = test x orelse loop xs
    in
      loop list
    end

  fun all test list =
    let
      fun loop [] = true
        | loop (x :: xs) = test x andalso loop xs
    in
      loop list
    end

  fun tabulate (n, f) =
    let
      fun loop i = if i < n then f i :: loop (Range.next i) else []
    in
      if n < 0 then raise Size else loop 0
    end

  fun collate compare (left, right) =
    let
      fun loop ([], []) = EQUAL
        | loop ([], _) = LESS
        | loop (_, []) = GREATER
        | loop (x :: xs, y :: ys) = case compare (x, y) of EQUAL => loop (xs, ys) | unequal => unequal
    in
      loop (left, right)
    end
end

val op @ = List.@
val app = List.app
val foldl = List.foldl
val foldr = List.foldr
val hd = List.hd
val length = List.length
val map = List.map
val null = List.null
val rev = List.rev
val tl = List.tl
