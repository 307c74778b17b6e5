(* Whatever an argument gives for a value of the parameter, the body means the same. *)
fun say text = print (text ^ "\n")

(* The argument orders its constructors in another way, and holds a real where the parameter has an abstract type. *)
functor Show (type n datatype t = Leaf of n | Pair of n * n | None  val show : n -> string) = struct
  datatype box = Box of n * t | Bare of n
  fun text None = "none"
    | text (Leaf n) = show n
    | text (Pair (a, b)) = show a ^ "," ^ show b
  fun unbox (Box (n, t)) = show n ^ ":" ^ text t | unbox (Bare n) = show n
  val make = Pair
end
datatype reals = None | Pair of real * real | Leaf of real
structure R = Show (type n = real datatype t = datatype reals val show = Real.toString)
val () = app (say o R.unbox) [R.Box (0.5, R.make (1.5, 2.5)), R.Box (3.5, None), R.Box (4.5, Leaf 5.5), R.Bare 6.5]

(* A constructor, an exception, an overloaded operator, a primitive and `ref`, each given for a `val`. *)
functor Use (type t type u
             val con : int -> t  val exn : string -> exn  val add : u * u -> u  val one : u
             val sub : u array * int -> u  val cell : 'a -> 'a ref
             exception Stop of u) = struct
  val made = con 3
  val again = con
  val two = ! (cell (add (one, sub (Array.array (1, one), 0))))
  val message = (raise exn "given") handle Stop _ => "stop" | Fail text => text
  fun stop () = raise Stop two
  exception Halt = Stop
end
exception Mine of real
structure U = Use (type t = int option type u = real val con = SOME val exn = Fail val add = op + val one = 1.0
                   val sub = Array.sub val cell = ref exception Stop = Mine)
val () = say (Int.toString (valOf U.made + valOf (U.again 4)) ^ " " ^ Real.toString U.two ^ " " ^ U.message)
val () = U.stop () handle Mine r => say (Real.toString r)
val () = (raise Mine 7.5) handle U.Halt r => say (Real.toString r)

(* A constructor that passes through a `val` specification is a variable in a pattern. *)
functor Pass (X : sig type t val A : t end) = X
structure P = Pass (datatype t = A | B)
val () = let open P in say (case 1 of A => Int.toString A) end

(* Two substructures with one signature, and one that the result passes on. *)
signature NAMED = sig val name : string exception E end
functor Both (structure A : NAMED structure B : NAMED) = struct
  structure Second = B
  val names = A.name ^ B.name
  val same = (raise A.E) handle B.E => true | _ => false
end
structure X = struct val name = "x" exception E end
structure Y = struct val name = "y" exception E end
structure XY = Both (structure A = X structure B = Y)
structure XX = Both (structure A = X structure B = X)
val () = say (XY.names ^ XY.Second.name ^ " " ^ Bool.toString XY.same ^ " " ^ Bool.toString XX.same)

(* An application inside a body makes new exceptions and state each time, and a hidden type keeps its layout. *)
functor Counter (type t val start : t val next : t -> t) :> sig
  type state  exception Done  val state : state  val step : state -> t
end = struct
  datatype state = State of t ref * t
  exception Done
  val state = State (ref start, start)
  fun step (State (cell, _)) = ! cell before cell := next (! cell)
end
functor Twice (Start : sig type t val start : t val next : t -> t end) = struct
  structure A = Counter (Start)
  structure B = Counter (Start)
  val distinct = (raise A.Done) handle B.Done => false | A.Done => true
end
structure T = Twice (type t = real val start = 0.25 fun next x = x * 2.0)
val () = say (String.concatWith " " (map Real.toString [T.A.step T.A.state, T.A.step T.A.state, T.B.step T.B.state]))
val () = say (Bool.toString T.distinct)

(* A constant takes the type that the body gave it, and a weak type may be decided by the module. *)
functor Weak () = struct val cell = ref [] fun double x = x + x end
structure W = Weak ()
val () = (W.cell := ["weak"]; say (hd (! W.cell) ^ Int.toString (W.double 2)))
