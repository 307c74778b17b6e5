(* Applies each functor to arguments with different layouts. *)
structure First = Table (Metres) and Second = Table (Metres) and Third = Grid (Metres)
val one = Metres.make 1 and two = Metres.make 2
val () = map int [First.serial, Second.serial, Third.serial, offset] |> line
val () =
  line
    [ Third.find (Third.fromList [((one, two), "found")]) (one, two)
    , First.find (First.fromList []) two handle Second.Missing _ => "shared" | First.Missing key => Metres.show key ]

structure A = Weights (RealTree) and B = Weights (SealedTree) and C = Weights (WordTree)
val () = line (A.sample @ B.sample @ C.sample)

val () = Array.update (Lengths.all, 0, Lengths.Length Lengths.m)
val () = line (Array.foldr (fn (Lengths.Length m, rest) => Lengths.show m :: rest) [] Lengths.all)

structure A = Cells (type t = real val zero = 0.0 val add = Real.+ val show = real)
structure B = Cells (open Metres val zero = make 0)
structure C = Cells (open Word64 type t = word val zero : t = 0w0 val add = op + val show = toString)
val () = line [A.double 1.5, B.double two, C.double 0wx7FFFFFFFFFFFFFFF]

structure A = Same (type t = Big.t type 'a holder = 'a option vector fun make () = vector [SOME (Big.make ())])
structure B = Same (type t = int type 'a holder = real ref fun make () = ref 1.0)
structure C = Same (type t = Int64.int type 'a holder = 'a fun make () = Int64.fromInt offset)
val () = line (map Bool.toString [A.twice, B.twice, C.twice])

fun twice (Points.Named point) = [Points.showNamed point, Points.show (Points.Named point)]
  | twice (Points.Paired point) = [Points.showPair point, Points.show (Points.Paired point)]
val () = line (List.concat (map twice Points.all))
