(* A variable that is not generalised gets its type from the body, and keeps it in each application. *)
functor Log (type t val sample : t) = struct
  val entries = ref []
  fun add x = entries := x :: !entries
  val () = add sample
  val twice = (fn f => f o f) (fn x => x)
  val again = twice sample
  abstype secret = Secret of t with
    val secret = Secret sample
    fun reveal (Secret x) = x
  end
end
functor Sealed (type t) : sig val cell : t option ref end = struct val cell = ref NONE end
structure A = Log (type t = real val sample = 1.5)
structure B = Log (type t = string val sample = "b")
structure C = Sealed (type t = real * real)
val () = (A.add 2.0; B.add "c"; C.cell := SOME (1.0, 0.25))
val () = print (concat (!B.entries) ^ B.twice "d" ^ " " ^ Real.toString (foldl op+ (A.reveal A.secret + op + (valOf (!C.cell))) (!A.entries)) ^ "\n")
