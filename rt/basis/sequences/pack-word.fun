(* Packing for one size, of 2, 4 or 8 bytes, and one byte order. *)
functor PackWord (val bytesPerElem : int  val isBigEndian : bool) : PACK_WORD =
struct
  val bytesPerElem = bytesPerElem
  val isBigEndian = isBigEndian

  fun start (array, i) =
    if Range.below (i, Word8Array.length array div bytesPerElem) then i * bytesPerElem else raise Subscript

  (* Where the byte of weight 256^k lies. *)
  fun place (at, k) = Prim.intAddUnchecked (at, if isBigEndian then bytesPerElem - 1 - k else k)

  (* The bytes are written out, not looped over, so that each size compiles to straight code. *)
  fun subArr (array, i) =
    let
      val at = start (array, i)
      fun one k = Word8.toLarge (Word8Storage.arrayGet (array, place (at, k)))
      fun two k = Word64.orb (one k, Word64.<< (one (k + 1), 0w8))
      fun four k = Word64.orb (two k, Word64.<< (two (k + 2), 0w16))
    in
      case bytesPerElem of 2 => two 0 | 4 => four 0 | _ => Word64.orb (four 0, Word64.<< (four 4, 0w32))
    end

  fun subArrX (array, i) =
    let val spare = Word.fromInt (64 - 8 * bytesPerElem) in Word64.~>> (Word64.<< (subArr (array, i), spare), spare) end

  fun subVec (vector, i) = subArr (Word8Storage.thaw vector, i)
  fun subVecX (vector, i) = subArrX (Word8Storage.thaw vector, i)

  fun update (array, i, word) =
    let
      val at = start (array, i)
      fun one (k, w) = Word8Storage.arraySet (array, place (at, k), Word8.fromLarge w)
      fun two (k, w) = (one (k, w); one (k + 1, Word64.>> (w, 0w8)))
      fun four (k, w) = (two (k, w); two (k + 2, Word64.>> (w, 0w16)))
    in
      case bytesPerElem of
        2 => two (0, word)
      | 4 => four (0, word)
      | _ => (four (0, word); four (4, Word64.>> (word, 0w32)))
    end
end
