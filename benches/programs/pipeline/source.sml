(* A small imperative language, and random programs in it. Its arithmetic is modulo a prime. *)
structure Source =
struct
  datatype operator = Plus | Minus | Times | Below
  datatype exp = Number of int | Name of string | Binary of operator * exp * exp
  datatype statement =
    Assign of string * exp
  | Print of exp
  | If of {test : exp, yes : statement list, no : statement list}
  | Repeat of {times : int, body : statement list}

  val modulus = 10007
  fun apply (Plus, a, b) = (a + b) mod modulus
    | apply (Minus, a, b) = (a + modulus - b) mod modulus
    | apply (Times, a, b) = a * b mod modulus
    | apply (Below, a, b) = if a < b then 1 else 0

  val names = List.tabulate (14, fn i => "var" ^ Int.toString i)
  fun name () = List.nth (names, Rand.below 14)

  fun exp depth =
    if depth = 0 orelse Rand.below 4 = 0 then (if Rand.below 3 = 0 then Number (Rand.below 100) else Name (name ()))
    else Binary (List.nth ([Plus, Minus, Times], Rand.below 3), exp (depth - 1), exp (depth - 1))

  fun statement depth =
    case Rand.below (if depth = 0 then 7 else 10) of
      0 => Print (exp 1)
    | 7 => Repeat {times = 1 + Rand.below 3, body = block (depth - 1)}
    | 8 => If {test = Binary (Below, exp 1, exp 1), yes = block (depth - 1), no = block (depth - 1)}
    | 9 => If {test = Binary (Below, exp 0, exp 0), yes = block (depth - 1), no = []}
    | _ => Assign (name (), exp 2)
  and block depth = List.tabulate (2 + Rand.below 5, fn _ => statement depth)

  fun program () = map (fn x => Assign (x, Number (size x))) names @ List.concat (List.tabulate (3, fn _ => block 3))
end
