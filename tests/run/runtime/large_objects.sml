(* Large objects of each kind die among others that live, which compaction then moves. *)
(*! stress 500 *)
(*! env EML_MAX_HEAP=48M *)
fun make i =
  ( CharVector.tabulate (140000 + i, fn j => chr ((i + j) mod 256))
  , Array.array (20000 + i, real i)
  , Vector.tabulate (17000 + i, fn j => if j mod 1000 = 0 then SOME (ref (i + j)) else NONE)
  , Array.fromList [] : int array
  , i )

fun intact (text, reals, cells, empty, i) =
  size text = 140000 + i andalso ord (String.sub (text, size text - 1)) = (2 * i + 139999) mod 256
  andalso Array.all (fn x => Real.== (x, real i)) reals
  andalso Vector.foldli (fn (j, cell, ok) => ok andalso (case cell of SOME r => !r = i + j | NONE => true)) true cells
  andalso Array.length empty = 0

val kept = Array.tabulate (7, make)
fun loop i = if i = 200 then () else (Array.update (kept, i * i mod 7, make i); loop (i + 1))
val () = loop 0
val () = print (Bool.toString (Array.all intact kept) ^ "\n")
