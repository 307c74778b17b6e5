(* Compiles a small Lisp to a tree of closures. *)
structure Compile =
struct
  open Parser
  datatype value = Int of int | Function of value -> value

  fun int (Int n) = n
    | int _ = raise Fail "not a number"
  fun apply (Function f, x) = f x
    | apply _ = raise Fail "not a function"

  fun variable (name : string, first :: rest) =
        if name = first then hd else let val get = variable (name, rest) in fn env => get (tl env) end
    | variable (name, []) = raise Fail name

  fun compile (scope, tree) : value list -> value =
    let
      fun binary (f, a, b) =
        let val (a, b) = (compile (scope, a), compile (scope, b)) in fn env => Int (f (int (a env), int (b env))) end
    in
      case tree of
        Number n => let val value = Int n in fn _ => value end
      | Symbol name => variable (name, scope)
      | List [Symbol "+", a, b] => binary (op+, a, b)
      | List [Symbol "-", a, b] => binary (op-, a, b)
      | List [Symbol "<", a, b] => binary (fn (a, b) => if a < b then 1 else 0, a, b)
      | List [Symbol "if", test, yes, no] =>
          let val (test, yes, no) = (compile (scope, test), compile (scope, yes), compile (scope, no))
          in fn env => if int (test env) <> 0 then yes env else no env end
      | List [Symbol "fn", Symbol x, body] =>
          let val body = compile (x :: scope, body) in fn env => Function (fn v => body (v :: env)) end
      | List [Symbol "rec", Symbol f, Symbol x, body] =>
          let val body = compile (x :: f :: scope, body)
          in fn env => let fun self v = body (v :: Function self :: env) in Function self end end
      | List (f :: arguments) =>
          foldl (fn (x, f) => let val x = compile (scope, x) in fn env => apply (f env, x env) end)
            (compile (scope, f)) arguments
      | List [] => raise Fail "empty"
    end

  fun run text = int (compile ([], read text) [])
end
