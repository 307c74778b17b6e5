(* Each operation runs on operands that the optimiser cannot see, and at each width. *)
functor Signed (type int
                val precision : Int.int
                val fromLarge : IntInf.int -> int
                val toLarge : int -> IntInf.int
                val operations : (int * int -> int) list
                val comparisons : (int * int -> bool) list) =
struct
  val limit = IntInf.pow (2, precision - 1)
  val root = IntInf.pow (2, precision div 2)
  val edges = [~limit, 1 - limit, ~root, ~7, ~2, ~1, 0, 1, 2, 7, root - 1, root, limit - 2, limit - 1]
  val exact : (IntInf.int * IntInf.int -> IntInf.int) list =
    [op +, op -, op *, op div, op mod, IntInf.quot, IntInf.rem, ~ o #1, abs o #1]
  fun outcome f = IntInf.toString (f ()) handle Overflow => "Overflow" | Div => "Div"
  fun fit n = if n < ~limit orelse n >= limit then raise Overflow else n
  fun check (x, y) =
    ListPair.allEq
      (fn (f, g) => outcome (fn () => toLarge (f (fromLarge x, fromLarge y))) = outcome (fn () => fit (g (x, y))))
      (operations, exact)
    andalso ListPair.allEq (fn (f, g) => f (fromLarge x, fromLarge y) = g (x, y)) (comparisons, [op <, op <=, op >, op >=])
  val pairs = List.concat (map (fn x => map (fn y => (x, y)) edges) edges)
  val () = print (Int.toString precision ^ " bits: " ^ Int.toString (length (List.filter check pairs)) ^ " agree\n")
end

structure I = Signed (open Int val precision = 63 val comparisons = [op <, op <=, op >, op >=]
  val operations = [op +, op -, op *, op div, op mod, quot, rem, fn (x, _) => ~ x, fn (x, _) => abs x])
structure I = Signed (open Int8 val precision = 8 val comparisons = [op <, op <=, op >, op >=]
  val operations = [op +, op -, op *, op div, op mod, quot, rem, fn (x, _) => ~ x, fn (x, _) => abs x])
structure I = Signed (open Int32 val precision = 32 val comparisons = [op <, op <=, op >, op >=]
  val operations = [op +, op -, op *, op div, op mod, quot, rem, fn (x, _) => ~ x, fn (x, _) => abs x])
structure I = Signed (open Int64 val precision = 64 val comparisons = [op <, op <=, op >, op >=]
  val operations = [op +, op -, op *, op div, op mod, quot, rem, fn (x, _) => ~ x, fn (x, _) => abs x])
(*! stress 101 *)
