(* A datatype, an exception, a ref and an array over a parameter's type agree with clients that know the type. *)
functor Holder (type t val sample : t val add : t * t -> t) = struct
  datatype one = One of t
  datatype maybe = Nothing | Just of t
  datatype many = Pair of t * t | Named of {left : t, right : int} | Single of t
  exception Carried of t
  type row = t * t * t
  val cell = ref sample
  val cells = Array.array (2, sample)
  val frozen = Vector.tabulate (2, fn _ => add (sample, sample))
  fun total (Pair (a, b)) = add (a, b) | total (Named {left, ...}) = left | total (Single a) = a
  fun row a : row = (a, add (a, a), sample)
  fun unwrap (One a, Just b) = add (a, b) | unwrap (One a, Nothing) = a
  fun throw a = raise Carried (add (a, !cell))
  val built = map Single [sample] @ map Pair [(sample, sample)]
end
fun line words = print (String.concatWith " " words ^ "\n")
val fixed = Real.fmt (StringCvt.FIX (SOME 1))

structure R = Holder (type t = real val sample = 1.5 val add = Real.+)
val () = (R.cell := 2.0; Array.update (R.cells, 1, 4.0))
val () = line (map fixed
  ([R.total (R.Pair (1.0, 2.0)), R.total (R.Named {left = 5.0, right = 0}), R.unwrap (R.One 1.0, R.Just 0.5), #2 (R.row 2.0),
    R.throw 1.0 handle R.Carried x => x, RealArray.foldl op+ 0.0 R.cells, Vector.sub (R.frozen, 1)]
   @ map (fn R.Pair (a, b) => a * b | R.Single a => ~a | _ => 0.0) R.built))

structure P = Holder (type t = {x : real, y : real} val sample = {x = 1.0, y = 2.0}
                      fun add (a : t, b : t) = {x = #x a + #x b, y = #y a + #y b})
val () = line (map (fn {x, y} => fixed x ^ "," ^ fixed y)
  ([P.total (P.Single {x = 7.0, y = 8.0}), P.unwrap (P.One {x = 1.0, y = 1.0}, P.Just {x = 2.0, y = 3.0}), #3 (P.row {x = 0.0, y = 0.0}),
    P.throw {x = 1.0, y = 1.0} handle P.Carried {x, y} => {x = y, y = x}]
   @ map (fn P.Single {x, y} => {x = ~x, y = y} | other => P.total other) P.built))

structure C = Holder (type t = char val sample = #"a" fun add (a, b) = chr (ord a + ord b - 96))
val () = line [str (C.total (C.Pair (#"a", #"b"))), str (Array.sub (C.cells, 0)), implode (Vector.foldr op:: [] C.frozen)]

structure U = Holder (type t = unit val sample = () fun add _ = ())
val () = line (map (fn U.Nothing => "nothing" | U.Just () => "just") [U.Just (), U.Nothing])

structure L = Holder (type t = int list val sample = [] val add = op @)
val () = line (map (fn L.Nothing => "nothing" | L.Just items => Int.toString (length items)) [L.Just [], L.Nothing, L.Just [1]])
