(* Backtracking with exceptions: the queens problem, and the satisfiability of random clauses. *)
exception Stuck

fun queens size =
  let
    fun check (_, _, []) = ()
      | check (column, distance, other :: rest) =
          if other = column orelse abs (other - column) = distance then raise Stuck
          else check (column, distance + 1, rest)
    fun place (row, column, board) =
      if row = size then board
      else if column = size then raise Stuck
      else (check (column, 1, board); place (row + 1, 0, column :: board))
           handle Stuck => place (row, column + 1, board)
  in
    place (0, 0, [])
  end

fun assume (_, []) = []
  | assume (literal : int, clause :: rest) =
      if List.exists (fn l => l = literal) clause then assume (literal, rest)
      else
        case List.filter (fn l => l <> ~literal) clause of
          [] => raise Stuck
        | shorter => shorter :: assume (literal, rest)

fun solve ([], chosen) = chosen
  | solve (clauses as first :: _, chosen) =
      let fun try literal = solve (assume (literal, clauses), literal :: chosen)
      in
        case List.find (fn [_] => true | _ => false) clauses of
          SOME forced => try (hd forced)
        | NONE => try (hd first) handle Stuck => try (~ (hd first))
      end

fun literal _ = let val variable = 1 + Rand.below 40 in if Rand.below 2 = 0 then variable else ~variable end

fun main () =
  let
    fun attempt () = length (solve (List.tabulate (170, fn _ => List.tabulate (3, literal)), [])) handle Stuck => 0
    fun loop (n, sum) = if n = 0 then sum else loop (n - 1, sum + attempt ())
  in
    print (String.concatWith " " (map Int.toString (queens 24)) ^ "\n");
    print (Int.toString (loop (120, 0)) ^ "\n")
  end
val () = main ()
