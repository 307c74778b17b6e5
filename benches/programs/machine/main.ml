open Code

let binary primitive (a, b) = Primitive (primitive, [a; b])
let plus, minus, times, over = binary Add, binary Subtract, binary Multiply, binary Divide
let modulo, less, equal, pair = binary Remainder, binary Less, binary Equal, binary Pair
let head list = Primitive (Head, [list])
let tail list = Primitive (Tail, [list])
let is_nil list = Primitive (IsNil, [list])
let bump (slot, amount) = Assign (slot, plus (Local slot, amount))
let count (slot, first, limit, stride, body) =
  Sequence [Assign (slot, first); While (less (Local slot, limit), Sequence [body; bump (slot, stride)])]
let define (name, parameters, locals, body) = {name; parameters; locals; body = Sequence body}
let a, b, c, d = Local 0, Local 1, Local 2, Local 3
let zero, one = Number 0, Number 1

let program =
  [ define ("fib", 1, 1, [If (less (a, Number 2), a, plus (Call ("fib", [minus (a, one)]), Call ("fib", [minus (a, Number 2)])))])
  ; define ("sieve", 1, 4,
      [ count (1, zero, a, one, Store (b, one)); Assign (3, zero)
      ; count (1, Number 2, a, one, If (Load b, Sequence [bump (3, one); count (2, plus (b, b), a, b, Store (c, zero))], Nil)); d ])
  ; define ("numbers", 2, 2,
      [If (equal (a, zero), Nil, pair (b, Call ("numbers", [minus (a, one); modulo (plus (times (b, Number 75), Number 74), Number 65537)])))])
  ; define ("insert", 2, 2,
      [If (is_nil b, pair (a, Nil), If (less (a, head b), pair (a, b), pair (head b, Call ("insert", [a; tail b]))))])
  ; define ("sort", 1, 1, [If (is_nil a, Nil, Call ("insert", [head a; Call ("sort", [tail a])]))])
  ; define ("find", 2, 2, [If (equal (modulo (head b, a), zero), Throw (head b), Call ("find", [a; tail b]))])
  ; define ("search", 1, 4,
      [ Assign (3, zero)
      ; count (1, zero, Number 2000, one, bump (3, Catch (Call ("find", [modulo (b, Number 40); a]), 2, modulo (c, Number 100))))
      ; d ])
  ; define ("probe", 0, 3,
      [ Assign (1, zero)
      ; count (0, zero, Number 4000, one, bump (1, Catch (over (Load (times (a, Number 8)), modulo (a, Number 3)), 2, c))); b ])
  ; define ("main", 0, 2,
      [ Assign (1, zero)
      ; count (0, one, Number 25, one,
          Sequence
            [ bump (1, Call ("fib", [Number 20])); bump (1, Call ("sieve", [Number 25000])); bump (1, Call ("probe", []))
            ; bump (1, Call ("search", [Call ("sort", [Call ("numbers", [Number 400; a])])])) ])
      ; b ]) ]

let () =
  let machine = Machine.create (compile program) in
  let result = Machine.run machine in
  List.iter (Printf.printf "%d\n") [result; machine.steps; machine.heap.collections]
