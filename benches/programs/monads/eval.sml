(* An evaluator in a monad of state and errors. The state counts calls and gathers the output. *)
structure Eval =
struct
  type state = {calls : int, output : string list}
  datatype 'a outcome = Done of 'a | Error of string
  type 'a action = state -> 'a outcome * state

  fun return x : 'a action = fn state => (Done x, state)
  fun throw message : 'a action = fn state => (Error message, state)
  fun (m : 'a action) >>= (f : 'a -> 'b action) : 'b action =
    fn state => case m state of (Done x, state) => f x state | (Error message, state) => (Error message, state)
  fun catch (m : 'a action, handler) : 'a action =
    fn state => case m state of (Error message, state) => handler message state | done => done
  fun tick {calls, output} = (Done (), {calls = calls + 1, output = output})
  fun say line {calls, output} = (Done (), {calls = calls, output = line :: output})
  fun traverse _ [] = return []
    | traverse f (x :: xs) = f x >>= (fn y => traverse f xs >>= (fn ys => return (y :: ys)))

  datatype value = Int of int | Str of string | List of value list | Function of value -> value action

  fun show (Int n) = Int.toString n
    | show (Str s) = s
    | show (List items) = "[" ^ String.concatWith ", " (map show items) ^ "]"
    | show (Function _) = "<fn>"

  fun truth holds = return (Int (if holds then 1 else 0))
  fun binary ("+", Int a, Int b) = return (Int (a + b))
    | binary ("-", Int a, Int b) = if a < b then throw "negative" else return (Int (a - b))
    | binary ("*", Int a, Int b) = return (Int (a * b))
    | binary ("/", Int a, Int b) = if b = 0 then throw "division by zero" else return (Int (a div b))
    | binary ("%", Int a, Int b) = if b = 0 then throw "division by zero" else return (Int (a mod b))
    | binary ("^", a, b) = return (Str (show a ^ show b))
    | binary ("@", List a, List b) = return (List (a @ b))
    | binary ("==", Int a, Int b) = truth (a = b)
    | binary ("==", Str a, Str b) = truth (a = b)
    | binary ("<", Int a, Int b) = truth (a < b)
    | binary ("<", Str a, Str b) = truth (a < b)
    | binary (operator, a, b) = throw (concat ["cannot compute ", show a, " ", operator, " ", show b])

  fun lookUp (x, []) = throw ("unbound " ^ x)
    | lookUp (x : string, (y, value) :: rest) = if x = y then return value else lookUp (x, rest)

  fun apply (Function f, argument) = tick >>= (fn () => f argument)
    | apply (other, _) = throw (show other ^ " is no function")

  fun eval env exp : value action =
    case exp of
      Syntax.Number n => return (Int n)
    | Syntax.Text s => return (Str s)
    | Syntax.Name x => lookUp (x, env)
    | Syntax.Items items => traverse (eval env) items >>= (return o List)
    | Syntax.Binary (operator, a, b) => eval env a >>= (fn a => eval env b >>= (fn b => binary (operator, a, b)))
    | Syntax.Apply (f, x) => eval env f >>= (fn f => eval env x >>= (fn x => apply (f, x)))
    | Syntax.Lambda (x, body) => return (Function (fn value => eval ((x, value) :: env) body))
    | Syntax.If (test, yes, no) => eval env test >>= (fn Int 0 => eval env no | _ => eval env yes)
    | Syntax.Let (f, Syntax.Lambda (x, inner), body) =>
        let fun self value = eval ((x, value) :: (f, Function self) :: env) inner
        in eval ((f, Function self) :: env) body end
    | Syntax.Let (x, value, body) => eval env value >>= (fn value => eval ((x, value) :: env) body)
    | Syntax.Try (body, handler) => catch (eval env body, fn message => eval env handler >>= (fn f => apply (f, Str message)))

  val library =
    map (fn (name, f) => (name, Function f))
      [ ("head", fn List (x :: _) => return x | other => throw ("no head in " ^ show other))
      , ("tail", fn List (_ :: xs) => return (List xs) | other => throw ("no tail in " ^ show other))
      , ("empty", fn List [] => truth true | _ => truth false)
      , ("size", fn value => return (Int (size (show value))))
      , ("words", fn value => return (List (map Str (String.tokens Char.isSpace (show value)))))
      , ("upper", fn value => return (Str (String.map Char.toUpper (show value))))
      , ("say", fn value => say (show value) >>= (fn () => return value)) ]

  fun run exp = eval library exp {calls = 0, output = []}
end
