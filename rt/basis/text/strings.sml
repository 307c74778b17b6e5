(* The top level's operations on characters and strings, apart from String so that small programs stay small. *)
val size = Prim.stringLength

fun ord (c : char) : int = Prim.cast c
fun chr (code : int) : char = if Range.below (code, 256) then Prim.cast code else raise Chr

fun str (c : char) : string =
  let val bytes = Prim.bytesNew 1 in Prim.bytesUpdateUnchecked (bytes, 0, c); Prim.bytesFreeze bytes end

fun substring (s : string, start : int, n : int) : string =
  (Range.check (size s, start, n); RawString.extract (s, start, n))

fun (front : string) ^ (back : string) : string =
  if size front = 0 then back
  else if size back = 0 then front
  else
    let
      val total = size front + size back
      val bytes = (Range.checkLength total; Prim.bytesNew total)
    in
      RawString.copy (front, 0, bytes, 0, size front);
      RawString.copy (back, 0, bytes, size front, size back);
      Prim.bytesFreeze bytes
    end

fun concat ([only] : string list) : string = only
  | concat parts =
      let
        fun measure ([], n) = n
          | measure (s :: rest, n) = (Range.checkLength (n + size s); measure (rest, n + size s))
        val bytes = Prim.bytesNew (measure (parts, 0))
        fun fill ([], _) = Prim.bytesFreeze bytes
          | fill (s :: rest, at) = (RawString.copy (s, 0, bytes, at, size s); fill (rest, at + size s))
      in
        fill (parts, 0)
      end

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
