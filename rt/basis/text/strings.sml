(* The top level's operations on characters and strings, apart from String so that small programs stay small. *)
val size = Prim.stringLength

fun ord (c : char) : int = Prim.cast c
fun chr (code : int) : char = if Range.below (code, 256) then Prim.cast code else raise Chr

val str = RawString.ofChar

fun substring (s : string, start : int, n : int) : string =
  (Range.check (size s, start, n); RawString.extract (s, start, n))

fun (front : string) ^ (back : string) : string =
  (Range.checkLength (Prim.intAddUnchecked (size front, size back)); RawString.append (front, back))

fun concat (parts : string list) : string = RawString.join ("", parts)

fun implode (chars : char list) : string =
  let
    val bytes = Prim.bytesNew (length chars)
    fun fill ([], _) = Prim.bytesFreeze bytes
      | fill (c :: rest, i) = (Prim.bytesUpdateUnchecked (bytes, i, c); fill (rest, Range.next i))
  in
    fill (chars, 0)
  end

fun explode (s : string) : char list =
  let
    fun loop (i, chars) =
      if i < 0 then chars else loop (Range.previous i, Prim.stringSubUnchecked (s, i) :: chars)
  in
    loop (Range.previous (size s), [])
  end
