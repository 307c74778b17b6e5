(* Between characters and bytes, which differ only in type. *)
signature BYTE =
sig
  val byteToChar : Word8.word -> char
  val charToByte : char -> Word8.word
  val bytesToString : Word8Vector.vector -> string
  val stringToBytes : string -> Word8Vector.vector
  val unpackStringVec : Word8VectorSlice.slice -> string
  val unpackString : Word8ArraySlice.slice -> string
  val packString : Word8Array.array * int * substring -> unit
end

structure Byte : BYTE =
struct
  fun byteToChar (byte : Word8.word) : char = Prim.cast byte
  fun charToByte (c : char) : Word8.word = Prim.cast c
  fun bytesToString (bytes : Word8Vector.vector) : string = Prim.cast bytes
  fun stringToBytes (s : string) : Word8Vector.vector = Prim.cast s
  fun unpackStringVec slice = bytesToString (Word8VectorSlice.vector slice)
  fun unpackString slice = bytesToString (Word8ArraySlice.vector slice)

  fun packString (array, at, ss) =
    let val (s, start, n) = Substring.base ss
    in Word8ArraySlice.copyVec {src = Word8VectorSlice.slice (stringToBytes s, start, SOME n), dst = array, di = at} end
end
