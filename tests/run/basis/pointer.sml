(* Eml.Pointer reads back what it wrote, at every size. *)
open Eml.Pointer
fun say words = print (String.concatWith " " words ^ "\n")

val p = malloc 32
val () = (setWord64 (p, 0, 0wx8182838485868788); setInt8 (p, 1, ~2))
val () = say [Word8.toString (getWord8 (p, 1)), Word16.toString (getWord16 (p, 1)), Word32.toString (getWord32 (p, 1))]
val () = (setInt16 (p, 0, ~3); setInt32 (p, 1, ~4); setInt64 (p, 1, ~5))
val () = say [Int16.toString (getInt16 (p, 0)), Int32.toString (getInt32 (p, 1)), Int64.toString (getInt64 (add (p, 16), ~1))]
val () = (setReal64 (p, 2, 1.5); setReal32 (p, 6, 2.5))
val () = say [Real.toString (getReal64 (p, 2)), Real32.toString (getReal32 (p, 6))]

val text = newString "hello"
val () = setPointer (p, 0, add (text, 1))
val () = say [getString (getPointer (p, 0)), Byte.bytesToString (getBytes (text, 4)), Int.toString (diff (text, getPointer (p, 0)))]
val () = say [Bool.toString (isNull null), Bool.toString (add (p, 0) = p), getString null handle Domain => "Domain"]
val () = (ignore (malloc ~1) handle Size => say ["Size"]; free text; free p)
