(* Reals as their IEEE bytes, in either order. *)
signature PACK_REAL =
sig
  type real

  val bytesPerElem : int
  val isBigEndian : bool
  val toBytes : real -> Word8Vector.vector
  val fromBytes : Word8Vector.vector -> real
  val subVec : Word8Vector.vector * int -> real
  val subArr : Word8Array.array * int -> real
  val update : Word8Array.array * int * real -> unit
end

structure PackReal64Big = PackReal (structure Bits = Real64Bits structure Pack = PackWord64Big)
structure PackReal64Little = PackReal (structure Bits = Real64Bits structure Pack = PackWord64Little)
structure PackReal32Big = PackReal (structure Bits = Real32Bits structure Pack = PackWord32Big)
structure PackReal32Little = PackReal (structure Bits = Real32Bits structure Pack = PackWord32Little)
structure PackRealBig = PackReal64Big
structure PackRealLittle = PackReal64Little
