(* Packing for one size and one byte order. *)
functor PackWord (val bytesPerElem : int  val isBigEndian : bool) : PACK_WORD =
struct
  val bytesPerElem = bytesPerElem
  val isBigEndian = isBigEndian

  fun start (array, i) =
    if Range.below (i, Word8Array.length array div bytesPerElem) then i * bytesPerElem else raise Subscript

  (* Where the byte of weight 256^k lies. *)
  fun place (at, k) = Prim.intAddUnchecked (at, if isBigEndian then bytesPerElem - 1 - k else k)

  fun subArr (array, i) =
    let
      val at = start (array, i)
      fun byte k = Word8.toLarge (Word8Storage.arrayGet (array, place (at, k)))
      fun loop (k, w) = if k < 0 then w else loop (Range.previous k, Word64.orb (Word64.<< (w, 0w8), byte k))
    in
      loop (bytesPerElem - 1, 0w0)
    end

  fun subArrX (array, i) =
    let val spare = Word.fromInt (64 - 8 * bytesPerElem) in Word64.~>> (Word64.<< (subArr (array, i), spare), spare) end

  fun subVec (vector, i) = subArr (Word8Storage.thaw vector, i)
  fun subVecX (vector, i) = subArrX (Word8Storage.thaw vector, i)

  fun update (array, i, word) =
    let
      val at = start (array, i)
      fun loop (k, w) =
        if k = bytesPerElem then ()
        else (Word8Storage.arraySet (array, place (at, k), Word8.fromLarge w); loop (Range.next k, Word64.>> (w, 0w8)))
    in
      loop (0, word)
    end
end
