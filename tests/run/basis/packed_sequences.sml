(* Sequences and refs of every kind of number, made by code that knows their type and by code that does not. *)
(*! stress 1000 *)

(* Through a ref, so that no use can see the function, and it stays polymorphic. *)
datatype 'a generic =
  Generic of
    {array : int * 'a -> 'a array, tabulate : int * (int -> 'a) -> 'a array, sub : 'a array * int -> 'a,
     update : 'a array * int * 'a -> unit, cell : 'a -> 'a ref, get : 'a ref -> 'a, set : 'a ref * 'a -> unit}

fun generic () =
  Generic
    {array = Array.array, tabulate = Array.tabulate, sub = Array.sub, update = Array.update, cell = ref, get = !,
     set = op :=}

fun sameVectors (a : ''a vector, b) = a = b

functor Check (type t  val name : string  val samples : t list  val same : t * t -> bool) =
struct
  val hidden = ref generic : (unit -> t generic) ref
  val Generic g = !hidden ()

  val count = length samples
  fun sample i : t = List.nth (samples, i mod count)
  fun check (what, holds) = if holds then () else print (name ^ ": " ^ what ^ " is wrong\n")

  fun holds (a : t array, n, f) =
    let fun from i = i = n orelse same (Array.sub (a, i), f i) andalso same (#sub g (a, i), f i) andalso from (i + 1)
    in Array.length a = n andalso from 0 end

  fun thawed (v : t vector) = Array.tabulate (Vector.length v, fn i => Vector.sub (v, i))

  val makers =
    [fn n => Array.tabulate (n, sample),
     fn n => #tabulate g (n, sample),
     fn n => Array.fromList (List.tabulate (n, sample)),
     fn n => let val a = Array.array (n, sample 1) in Array.appi (fn (i, _) => #update g (a, i, sample i)) a; a end,
     fn n => let val a = #array g (n, sample 1) in Array.modifyi (fn (i, _) => sample i) a; a end]

  fun pair (n, make, other) =
    let
      val (a, b) = (make n, other n)
      val joined = Vector.concat [Vector.fromList [], Array.vector a, Array.vector b]
      val tail = ArraySlice.slice (a, n div 2, NONE)
    in
      check ("concat", holds (thawed joined, 2 * n, fn i => sample (i mod n)));
      check ("slice", holds (thawed (ArraySlice.vector tail), n - n div 2, fn i => sample (i + n div 2)));
      ArraySlice.copy {src = tail, dst = b, di = 0};
      check ("copy", holds (b, n, fn i => sample (if i < n - n div 2 then i + n div 2 else i)))
    end

  fun ofLength n =
    (app (fn make => check ("making", holds (make n, n, sample))) makers;
     app (fn x => check ("filling", holds (Array.array (n, x), n, fn _ => x))) samples;
     app (fn x => check ("generic filling", holds (#array g (n, x), n, fn _ => x))) samples;
     app (fn make => app (fn other => pair (n, make, other)) (List.take (makers, 2))) (List.take (makers, 2)))

  fun throughRefs x =
    let
      val cells = [ref (sample 0), #cell g (sample 0)]
      fun holdsIt x (cell as ref y) = same (!cell, x) andalso same (#get g cell, x) andalso same (y, x)
    in
      check ("a new ref", List.all (holdsIt (sample 0)) cells);
      app (fn cell => cell := x) cells;
      check (":=", List.all (holdsIt x) cells);
      app (fn cell => #set g (cell, sample 1)) cells;
      check ("generic :=", List.all (holdsIt (sample 1)) cells)
    end

  val () = app ofLength [0, 1, 3, 8, 9, 33, 257]
  val () = check ("a large one", holds (#tabulate g (20001, sample), 20001, sample))
  val () = app throughRefs samples
  val () = print (name ^ "\n")
end

functor CheckEqual (eqtype t  val name : string  val samples : t list) =
struct
  structure C = Check (type t = t  val name = name  val samples = samples  val same = op =)

  fun compare n =
    let
      val vectors = map (fn make => Array.vector (make n)) C.makers
      fun differ (a, b) = n = 0 orelse a <> Vector.update (b, n - 1, C.sample n) andalso a <> Vector.fromList []
      fun agree a b = a = b andalso sameVectors (a, b) andalso [SOME a] = [SOME b] andalso differ (a, b)
    in
      C.check ("equality", List.all (fn a => List.all (agree a) vectors) vectors)
    end

  val () = app compare [0, 1, 5, 8, 40]
end

structure A = CheckEqual (type t = bool  val name = "bool"  val samples = [true, false])
structure A = CheckEqual (type t = char  val name = "char"  val samples = [#"\000", #"\255", #"a"])
structure A = CheckEqual (type t = Int8.int  val name = "Int8"  val samples : t list = [~128, 127, ~1, 0])
structure A = CheckEqual (type t = Word8.word  val name = "Word8"  val samples : t list = [0w255, 0w128, 0w0])
structure A = CheckEqual (type t = Int16.int  val name = "Int16"  val samples : t list = [~32768, 32767, ~1])
structure A = CheckEqual (type t = Word16.word  val name = "Word16"  val samples : t list = [0wxFFFF, 0wx8000, 0w1])
structure A = CheckEqual (type t = Int32.int  val name = "Int32"  val samples : t list = [~0x80000000, 0x7FFFFFFF, ~1])
structure A = CheckEqual (type t = Word32.word  val name = "Word32"  val samples : t list = [0wxFFFFFFFF, 0w2, 0w0])
structure A = CheckEqual (type t = int  val name = "int"  val samples = [valOf Int.minInt, valOf Int.maxInt, ~1])
structure A = CheckEqual (type t = Int64.int  val name = "Int64"  val samples : t list = [valOf Int64.minInt, 8, ~1])
structure A = CheckEqual (type t = Word64.word  val name = "Word64"  val samples : t list = [0wxFFFFFFFFFFFFFFFE, 0w0])
structure A = CheckEqual (type t = IntInf.int  val name = "IntInf"  val samples : t list = [3, IntInf.pow (10, 30)])
structure A = CheckEqual (type t = string list  val name = "string list"  val samples = [[], ["a"], ["b", "c"]])
structure A = Check (type t = real  val name = "real"  val samples = [1.5, ~2.25, 0.0]  val same = Real.==)
structure A =
  Check (type t = Real32.real  val name = "Real32"  val samples : t list = [1.5, ~2.25, 1E30]  val same = Real32.==)

fun samePairs ((a, b), (c, d)) = Real.== (a, c) andalso Real.== (b, d)

structure A =
  Check (type t = real * real  val name = "pair"  val samples = [(1.5, ~2.0), (0.0, 3.0)]  val same = samePairs)

structure A =
  Check
    (type t = {at : {x : real, y : real}, kind : char * bool, mass : {it : real}, turn : real * real}
     val name = "nested"
     fun make (k, c) : t = {at = {x = k, y = k + 1.0}, kind = (c, k < 0.0), mass = {it = k * k}, turn = (~k, k / 2.0)}
     val samples = map make [(2.0, #"a"), (~3.0, #"\255"), (0.5, #"\000")]
     fun same (a : t, b : t) =
       #kind a = #kind b andalso samePairs (#turn a, #turn b) andalso Real.== (#it (#mass a), #it (#mass b))
       andalso samePairs ((#x (#at a), #y (#at a)), (#x (#at b), #y (#at b))))

structure A =
  CheckEqual (type t = int * (bool * Int8.int) * int * char * int * unit
              val name = "integers"
              val samples : t list = [(1, (true, ~128), 2, #"a", 3, ()), (1, (true, ~128), 2, #"a", ~3, ())])

structure A = CheckEqual (type t = int * int  val name = "integer pair"  val samples = [(1, ~2), (1, 2), (0, 2)])

datatype point = Point of {id : int, x : real, y : real}
fun point id = Point {id = id, x = real id, y = 0.5}
fun samePoints (Point a, Point b) = #id a = #id b andalso samePairs ((#x a, #y a), (#x b, #y b))
structure A = Check (type t = point  val name = "point"  val samples = map point [3, ~4, 5]  val same = samePoints)

structure A =
  Check
    (type t = point * point
     val name = "segment"
     val samples = [(point 1, point 2), (point 2, point 3)]
     fun same ((a, b), (c, d)) = samePoints (a, c) andalso samePoints (b, d))

(* The widest that is held in line, and one that is too wide. *)
type eight = real * real * real * real * real * real * real * real
fun eight k : eight = (k, k + 1.0, k + 2.0, k + 3.0, k + 4.0, k + 5.0, k + 6.0, k + 7.0)
fun sameEights (a : eight, b : eight) = samePairs ((#1 a, #8 a), (#1 b, #8 b))

structure A =
  Check
    (type t = eight * eight
     val name = "sixteen"
     val samples = [(eight 1.0, eight 20.0), (eight ~9.0, eight 0.5)]
     fun same ((a, b), (c, d)) = sameEights (a, c) andalso sameEights (b, d))

structure A =
  Check
    (type t = eight * eight * int
     val name = "seventeen"
     val samples = [(eight 1.0, eight 20.0, 3), (eight ~9.0, eight 0.5, ~4)]
     fun same ((a, b, m : int), (c, d, n)) = sameEights (a, c) andalso sameEights (b, d) andalso m = n)

(* This code knows a part of the type. *)
fun swapEnds (a : ('a * real) array) =
  let val (first, last) = (Array.sub (a, 0), Array.sub (a, Array.length a - 1))
  in Array.update (a, 0, last); Array.update (a, Array.length a - 1, (#1 first, #2 first + 1.0)) end

val swapper = ref swapEnds
val numbered = Array.tabulate (3, fn i => (i, real i + 0.5))
val () = (!swapper numbered; Array.app (fn (i, x) => print (Int.toString i ^ " " ^ Real.toString x ^ "\n")) numbered)

val () = print ((ignore (Array.array (~1, true)); "no") handle Size => "Size\n")
val () = print ((ignore (Vector.tabulate (Vector.maxLen + 1, fn _ => raise Div)); "no") handle Size => "Size\n")
