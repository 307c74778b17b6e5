(* Strings and hash tables: writes lines of made-up words, splits them, and counts words and pairs of words. *)
val syllables = Vector.fromList ["ka", "Lo", "mi", "ren", "Su", "ta", "vor", "el", "An", "dis", "po", "que"]

fun word _ =
  if Rand.below 20 = 0 then Int.toString (Rand.below 1000)
  else concat (List.tabulate (1 + Rand.below 3, fn _ => Vector.sub (syllables, Rand.below 12)))

fun count table key =
  case Table.find (table, key) of SOME n => n := !n + 1 | NONE => Table.add (table, key, ref 1)

fun commonest table =
  Table.fold (fn ((key, ref n), best as (bestKey, most)) =>
                if n > most orelse n = most andalso key < bestKey then (key, n) else best) ("", 0) table

fun main () =
  let
    val (words, pairs) = (Table.new (), Table.new ())
    fun countPairs (a :: (rest as b :: _)) = (count pairs (a ^ "-" ^ b); countPairs rest)
      | countPairs _ = ()
    fun lines 0 = ()
      | lines n =
          let
            val line = String.concatWith " " (List.tabulate (12, word))
            val fields = String.fields (fn c => c = #" ") (String.map Char.toLower line)
          in
            app (count words) fields; countPairs fields; lines (n - 1)
          end
    fun show table =
      let val (key, n) = commonest table
      in print (concat [key, " ", Int.toString n, " of ", Int.toString (! (#count table)), "\n"]) end
  in
    lines 50000; show words; show pairs
  end
val () = main ()
