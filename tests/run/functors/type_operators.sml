(* Type operators that drop, repeat or swap their parameters, passed from functor to functor. *)
signature MONAD = sig
  type 'a t
  val return : 'a -> 'a t
  val bind : 'a t * ('a -> 'b t) -> 'b t
end
functor State (type state structure M : MONAD) = struct
  type 'a t = state -> ('a * state) M.t
  fun return x state = M.return (x, state)
  fun bind (m, f) state = M.bind (m state, fn (x, next) => f x next)
  fun update f : state t = fn state => M.return (state, f state)
end
functor Maybe (M : MONAD) = struct
  datatype 'a t = Maybe of 'a option M.t
  fun return x = Maybe (M.return (SOME x))
  fun bind (Maybe m, f) = Maybe (M.bind (m, fn NONE => M.return NONE | SOME x => let val Maybe n = f x in n end))
end
functor Traverse (M : MONAD) = struct
  fun all _ [] = M.return []
    | all f (x :: rest) = M.bind (f x, fn y => M.bind (all f rest, fn ys => M.return (y :: ys)))
end
functor Flipped (type ('a, 'b) t val make : 'a * 'b -> ('a, 'b) t) = struct
  datatype ('a, 'b) t' = Flip of ('b, 'a) t
  fun flip (a, b) = Flip (make (b, a))
end
structure Plain = struct type 'a t = 'a fun return x = x fun bind (x, f) = f x end
structure Counting = State (type state = real structure M = Plain)
structure Failing = Maybe (Counting)
structure T = Traverse (Failing)
fun step x = Failing.Maybe (Counting.bind (Counting.update (fn s => s + x), fn old => Counting.return (SOME (old * x))))
val Failing.Maybe run = T.all step [1.5, 2.5, 3.5]
val (SOME products, total) = run 0.25
structure F = Flipped (type ('a, 'b) t = 'a * 'a fun make (a, _) = (a, a))
val F.Flip (left, right) = F.flip ("dropped", 0.75)
val () = print (String.concatWith " " (map Real.toString (total :: left + right :: products)) ^ "\n")
